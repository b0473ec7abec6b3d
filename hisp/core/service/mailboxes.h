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

/// The same whether the message is not there or not the caller's.
Error no_such_message();

struct Fetched {
    Message message;
    std::string body;
};

struct Status {
    Message message;
    /// While the message waits to be forwarded.
    std::optional<Job> job;
};

struct MailboxEntry {
    Address mailbox;
    std::string serial;
};

struct MailboxSummary {
    Account account;
    BoxState state;
    /// The bytes of received mail.
    std::uint64_t used = 0;
};

/// A message in a list.
struct ListedMessage {
    Message message;
    /// If the mailbox has sent it, its copy for each recipient. Otherwise there are none.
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
    /// Adds the copies for their recipients to messages that the mailbox was found to hold.
    std::vector<ListedMessage> with_copies(const Address& mailbox, const std::vector<Message>& messages);
    /// Lists the other parties of the latest messages, the most recent first.
    std::vector<Address> correspondents(const Caller& caller, const Address& mailbox);

    // By the name of a message, for its sender, its recipient and their delegates.

    Task<Fetched> fetch(const Caller& caller, const MessageName& name);
    /// It is audited only when it shows words of the recipient, because programs poll a bare state.
    Task<Status> read_status(const Caller& caller, const MessageName& name);
    /// Gives the status as an MDN. An end-to-end sender gets the recipient's own sealed one, if there is
    /// any: the newest, or that with the number `sealed`, from 1. Number 0 is what this HISP knows.
    Task<std::string> read_status_report(const Caller& caller, const MessageName& name, std::optional<std::uint64_t> sealed);

    // By an entry of one mailbox. These are in mailbox_entries.cpp.

    /// Gives the record without the body, and leaves no trace in the audit trail.
    Message record_of(const Caller& caller, const MailboxEntry& entry);
    Task<Fetched> fetch(const Caller& caller, const MailboxEntry& entry);
    /// Gives a status for each recipient, blind ones too, if the mailbox has sent the message.
    Task<std::vector<Status>> read_statuses(const Caller& caller, const MailboxEntry& entry);
    Task<> archive(const Caller& caller, const MailboxEntry& entry, bool archived);
    /// Deletes a received message, or a sent one with the copies for all its recipients. `party` says
    /// which side is meant, for a message that the mailbox has sent to itself.
    Task<> remove(const Caller& caller, const MailboxEntry& entry, std::optional<Party> party);

    // Waiting for mail in any mailbox that the caller may read. These are in new_mail.cpp.

    /// Gives a mark that changes with each arrival, and when mail is deleted or a delegation changes.
    std::string mail_mark(const Caller& caller);
    /// Returns once the mark is not `seen`, at the deadline, or when the server stops. Now and then it
    /// asks `is_abandoned`, which may end it too.
    Task<> await_mail(const Caller& caller, std::string seen, Instant deadline, std::function<Task<bool>()> is_abandoned);

private:
    store::Store& store_;
    Clock& clock_;
    MailSignals& mail_signals_;
    Duration mail_check_;
};

}  // namespace hisp::core
