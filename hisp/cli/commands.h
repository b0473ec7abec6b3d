#pragma once

#include "hisp/command_line/command.h"

/// Each command is defined in the file of the same name.
namespace hisp::cli {

/// Lists the commands in the order in which the help shows them.
std::vector<Command> all_commands();

Command anchor_commands();
Command audit_commands();
Command backup_command();
Command store_commands();
Command bundle_commands();
Command cert_commands();
Command check_command();
Command completion_command();
Command config_commands();
Command demo_command();
Command dns_command();
Command domain_commands();
Command dsub_commands();
Command hook_commands();
Command inbox_command();
Command init_command();
Command man_command();
Command mhs_commands();
Command peer_commands();
Command queue_commands();
Command read_command();
Command restore_command();
Command send_command();
Command serve_command();
Command smime_commands();
Command status_command();
Command subscription_commands();
Command token_commands();
Command user_commands();
Command verify_command();

}  // namespace hisp::cli
