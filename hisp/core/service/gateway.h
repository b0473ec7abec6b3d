#pragma once

#include <functional>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/service/intake.h"

namespace hisp::core {

class Queue;

/// A message of a protocol without S/MIME, written as mail for a mailbox.
struct ConvertedMail {
    TransferKind kind;
    MessageId id;
    Address from;
    Address to;
    /// The digest of the original content, so that a repeat is recognised though the mail is
    /// composed anew.
    Bytes digest;
    std::string bytes;
};

/// Keeps the messages of protocols that are secured by TLS alone, beside Direct's in the same
/// mailboxes. The door has established who the other side is.
class Gateway {
public:
    /// Stores the payload of the job that will carry the message with that serial.
    using PayloadWriter = std::function<void(const Change& change, const std::string& serial)>;

    Gateway(Clock& clock, Metrics& metrics, Queue& queue)
        : clock_(clock), metrics_(metrics), queue_(queue) {}

    /// Puts a message into its recipient's mailbox, as one step of a transaction.
    void deliver(const Change& change, const ConvertedMail& mail);

    /// Commits a user's message with the door's own `job` for it, and tries that job at once. For a
    /// repeat it returns the original, without a ticket, and makes no job.
    Task<Posted> send(const Caller& caller, const ConvertedMail& mail, const Job& job,
                      const PayloadWriter& write_payload);

    /// Starts jobs that a transaction has just queued, ahead of the queue's next sweep.
    void start_jobs(const std::string& destination);
    /// Pauses an attempt that has a result to store and cannot be repeated, before it tries the
    /// store again. Returns false if the queue stops.
    Task<bool> wait_for_the_store();

private:
    Clock& clock_;
    Metrics& metrics_;
    Queue& queue_;
};

}  // namespace hisp::core
