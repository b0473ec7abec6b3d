#include "hisp/cli/commands.h"
#include "hisp/command_line/data_directory.h"
#include "hisp/server/server.h"

namespace hisp::cli {
namespace {

void serve(const Call& call) {
    server::run([&] { return open_installation(call); });
}

}  // namespace

Command serve_command() {
    return {"serve",
            "Run the server until SIGTERM; SIGHUP reloads the TLS files and the MHS directory",
            {"hisp serve", "hisp serve --dir /var/lib/hisp --set delivery.sync_wait=5s"},
            {},
            serve};
}

}  // namespace hisp::cli
