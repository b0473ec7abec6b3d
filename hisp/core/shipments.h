#pragma once

#include "hisp/core/queue.h"

/// What the end of a message or status job means, and the operator's view of the queue.
namespace hisp::core {

/// For a message that has just come, also for a second time: tells its source all that the answer
/// of that protocol does not. True if there is a job for it.
bool queue_receipts(const Change& change, const Message& message, Protocol protocol);

void conclude_shipment(const Change& change, const Job& job, const Outcome& outcome);

struct QueueEntry {
    Job job;
    /// Empty if it has been replaced since.
    std::optional<Message> message;
};

/// Oldest first.
std::vector<QueueEntry> list_queue(store::Reader& reader);

/// Makes a job due now. False if it is being attempted already.
bool retry_job(const Change& change, const std::string& job_id);

/// False if the job is being attempted; it is then cancelled unless that attempt succeeds.
bool cancel_job(const Change& change, const std::string& job_id);

}  // namespace hisp::core
