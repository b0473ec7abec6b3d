#pragma once

#include "hisp/core/audit/audit.h"

/// Calls to a user's own system when mail arrives. A door's JobHandler makes them.
namespace hisp::core {

/// Of all addresses when `address` is empty.
std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address);
std::optional<Hook> find_hook(store::Reader& reader, const Address& address, const std::string& id);

/// Replaces one with the same URL, also for the calls that wait. Fills in its id, and a new secret
/// for a webhook.
Hook add_hook(const Change& change, Hook hook);
void remove_hook(const Change& change, const Hook& hook);

/// For a message that has just been stored.
void queue_arrival_calls(const Change& change, const Message& message, std::string_view body);

/// For a message whose state has just moved.
void queue_status_calls(const Change& change, const Message& message);

/// What a job of kind Hook or Webhook has to do. Throws if the hook has been removed.
std::pair<Hook, HookCall> load_hook_call(store::Reader& reader, const Job& job);

}  // namespace hisp::core
