#include "hisp/cli/commands.h"

namespace hisp::cli {

std::vector<Command> all_commands() {
    return {demo_command(),    init_command(),          serve_command(),   domain_commands(),
            user_commands(),   token_commands(),        cert_commands(),   anchor_commands(),
            bundle_commands(), peer_commands(),         dns_command(),     check_command(),
            hook_commands(),   subscription_commands(), dsub_commands(),   mhs_commands(),
            queue_commands(),  audit_commands(),        config_commands(), store_commands(),
            backup_command(),  restore_command(),       verify_command(),  send_command(),
            inbox_command(),   read_command(),          status_command(),  smime_commands(),
            man_command(),     completion_command()};
}

}  // namespace hisp::cli
