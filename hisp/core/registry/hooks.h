#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// The systems of users that are told when mail arrives.
namespace hisp::core {

/// Of all addresses when `address` is empty.
std::vector<Hook> list_hooks(store::Reader& reader, const std::optional<Address>& address);
std::optional<Hook> find_hook(store::Reader& reader, const Address& address, const std::string& id);

/// Replaces one with the same URL, also for the calls that wait. Fills in its id, and a new secret
/// for a webhook.
Hook add_hook(const Change& change, Hook hook);
void remove_hook(const Change& change, const Hook& hook);

}  // namespace hisp::core
