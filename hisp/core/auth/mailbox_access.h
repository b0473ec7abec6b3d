#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// Throws unless the caller owns the mailbox or is its delegate.
void require_mailbox(store::Reader& reader, const Caller& caller, const Address& mailbox);

/// Lists the caller's own account, and then those that were delegated to them.
std::vector<Account> mailboxes_of(store::Reader& reader, const Caller& caller);

}  // namespace hisp::core
