#include "hisp/cli/commands.h"

int main(int argc, char** argv) {
    return hisp::cli::run_program(hisp::cli::all_commands(), argc, argv);
}
