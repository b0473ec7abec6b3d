#pragma once

#include "hisp/core/audit.h"

/// Calls to a user's own system when mail arrives. A door's JobHandler makes them.
namespace hisp::core {

/// Of all addresses when `address` is empty.
std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address);
std::optional<Hook> find_hook(store::Reader& reader, const Address& address, const std::string& id);

/// Replaces one with the same URL, also for the calls that wait. Gives its id.
std::string add_hook(const Change& change, Hook hook);
void remove_hook(const Change& change, const Hook& hook);

/// For a message that has just been put into a mailbox. Gives the destinations of the new jobs.
std::vector<std::string> queue_hook_calls(const Change& change, const Message& message,
                                          std::string_view body);

}  // namespace hisp::core
