#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

/// The operator's functions on the queue: listing, retrying and cancelling jobs.
namespace hisp::core {

struct QueueEntry {
    Job job;
    JobSubject subject;
};

/// Lists the jobs in the queue, oldest first.
std::vector<QueueEntry> list_queue(store::Reader& reader, const Queue& queue, std::size_t at_most);

/// Makes a job due now. Returns false if it is being attempted already.
bool retry_job(const Change& change, const std::string& job_id);

/// Makes all waiting jobs due now, and returns their number.
std::size_t retry_all_jobs(const Change& change);

/// Cancels a job.
/// Returns false if it is being attempted; it is then cancelled unless that attempt succeeds.
bool cancel_job(const Change& change, const Queue& queue, const std::string& job_id);

}  // namespace hisp::core
