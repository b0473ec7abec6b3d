#include "hisp/cli/commands.h"

int main(int argc, char** argv) {
    using namespace hisp::cli;
    return run_program(
        {demo_command(),    init_command(),          serve_command(), domain_commands(),
         user_commands(),   token_commands(),        cert_commands(), anchor_commands(),
         bundle_commands(), peer_commands(),         dns_command(),   check_command(),
         hook_commands(),   subscription_commands(), dsub_commands(), queue_commands(),
         audit_commands(),  config_commands(),       send_command(),  inbox_command(),
         read_command(),    status_command(),        smime_commands()},
        argc, argv);
}
