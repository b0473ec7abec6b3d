#pragma once

#include "hisp/core/mailstore/filing.h"
#include "hisp/core/service/mailbox.h"

/// A message as one mailbox holds it, for that mailbox's owner and delegates.
namespace hisp::core {

struct MailboxEntry {
    Address mailbox;
    std::string serial;
};

void require_mailbox(store::Reader& reader, const Caller& caller, const Address& mailbox);

/// The caller's own, then those that were delegated to them.
std::vector<Account> mailboxes_of(store::Reader& reader, const Caller& caller);

Message require_held(store::Reader& reader, const Caller& caller, const MailboxEntry& entry);

Task<Fetched> fetch_held(Core& core, const Caller& caller, const MailboxEntry& entry);

/// For each recipient, blind ones too, if the mailbox has sent it. Otherwise none.
Task<std::vector<Status>> read_statuses(Core& core, const Caller& caller,
                                        const MailboxEntry& entry);

Task<> archive_held(Core& core, const Caller& caller, const MailboxEntry& entry, bool archived);

/// Of a sent message, the copies for all recipients. `party` says which side is meant, for one that
/// the mailbox has sent to itself.
Task<> discard_held(Core& core, const Caller& caller, const MailboxEntry& entry,
                    std::optional<Party> party);

}  // namespace hisp::core
