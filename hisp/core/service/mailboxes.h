#pragma once

#include <functional>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/pages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

class MailSignals;

/// Returns the one error both for a missing message and for one that is not the caller's.
Error no_such_message();

struct Fetched {
    Message message;
    std::string body;
};

struct Status {
    Message message;
    /// The delivery job, while the message waits to be forwarded.
    std::optional<Job> job;
};

struct MailboxEntry {
    Address mailbox;
    std::string serial;
};

struct MailboxSummary {
    Account account;
    BoxState state;
    /// The size of the received mail in bytes.
    std::uint64_t used = 0;
};

/// A message in a list.
struct ListedMessage {
    Message message;
    /// The copy for each recipient if the mailbox has sent the message, and otherwise none.
    std::vector<Message> copies;
};

/// What owners and delegates do with the mail that is stored. Reading changes nothing but the audit
/// trail, and shows nothing before that is on disk.
class Mailboxes {
public:
    Mailboxes(store::Store& store, Clock& clock, MailSignals& mail_signals, Duration mail_check)
        : store_(store), clock_(clock), mail_signals_(mail_signals), mail_check_(mail_check) {}

    /// Throws unless the caller owns the mailbox or is its delegate.
    void require_access(const Caller& caller, const Address& mailbox);
    /// Lists the caller's own mailbox, and then those that were delegated to them.
    std::vector<MailboxSummary> summaries(const Caller& caller);
    Task<Page> list(const Caller& caller, const Address& address, const PageQuery& query);
    /// Adds each recipient's copy to those of `messages` that the mailbox has sent.
    /// It checks no access.
    std::vector<ListedMessage> with_copies(const Address& mailbox,
                                           const std::vector<Message>& messages);
    /// Lists the other parties of the latest messages: recipients and then senders, each the most
    /// recent first.
    std::vector<Address> correspondents(const Caller& caller, const Address& mailbox);

    // The use cases that take a MessageName, for the sender, the recipient and their delegates.

    Task<Fetched> fetch(const Caller& caller, const MessageName& name);
    /// Returns a message's status. The read is audited only if it shows the recipient's own text,
    /// because programs poll for the bare state.
    Task<Status> read_status(const Caller& caller, const MessageName& name);
    /// Returns the status as an MDN. An end-to-end sender gets the recipient's own sealed MDN, if
    /// there is any: the newest, or the one numbered `sealed`, from 1. Number 0 is this HISP's own
    /// status.
    Task<std::string> read_status_report(const Caller& caller, const MessageName& name,
                                         std::optional<std::uint64_t> sealed);

    // The use cases that take a MailboxEntry. They are in mailbox_entries.cpp.

    /// Gives the record without the body, and leaves no trace in the audit trail.
    Message record_of(const Caller& caller, const MailboxEntry& entry);
    Task<Fetched> fetch(const Caller& caller, const MailboxEntry& entry);
    /// Gives a status for each recipient, blind ones too, if the mailbox has sent the message.
    Task<std::vector<Status>> read_statuses(const Caller& caller, const MailboxEntry& entry);
    Task<> archive(const Caller& caller, const MailboxEntry& entry, bool archived);
    /// Deletes a received message, or a sent one with the copies for all its recipients. `party`
    /// says which side is meant, for a message that the mailbox has sent to itself.
    Task<> remove(const Caller& caller, const MailboxEntry& entry, std::optional<Party> party);

    // The use cases that wait for mail in any of the caller's mailboxes. They are in new_mail.cpp.

    /// Gives a mark that changes with each arrival, and when mail is deleted or a delegation
    /// changes.
    std::string mail_mark(const Caller& caller);
    /// Waits until mail_mark() differs from `seen`, the deadline comes or the server stops. Now and
    /// then it calls `is_abandoned`, which may end the wait too.
    Task<> await_mail(const Caller& caller, std::string seen, Instant deadline,
                      std::function<Task<bool>()> is_abandoned);

private:
    store::Store& store_;
    Clock& clock_;
    MailSignals& mail_signals_;
    Duration mail_check_;
};

}  // namespace hisp::core
