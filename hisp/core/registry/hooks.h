#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// Hooks: the users' own systems that are called when mail arrives.
namespace hisp::core {

/// Lists the hooks of `address`, or of all addresses if it is empty.
std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address);
std::optional<Hook> find_hook(store::Reader& reader, const Address& address, const std::string& id);

/// Stores a hook and returns it with its id and, for a webhook, a new secret. It replaces a hook
/// with the same address, kind and URL, also for calls that are already queued.
Hook add_hook(const Change& change, Hook hook);
void remove_hook(const Change& change, const Hook& hook);

}  // namespace hisp::core
