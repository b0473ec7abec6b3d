#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

/// The operator's view of the queue.
namespace hisp::core {

struct QueueEntry {
    Job job;
    JobSubject subject;
};

/// Oldest first.
std::vector<QueueEntry> list_queue(store::Reader& reader, const Queue& queue, std::size_t at_most);

/// Makes a job due now. False if it is being attempted already.
bool retry_job(const Change& change, const std::string& job_id);

/// Gives the number that were made due.
std::size_t retry_all_jobs(const Change& change);

/// False if the job is being attempted; it is then cancelled unless that attempt succeeds.
bool cancel_job(const Change& change, const Queue& queue, const std::string& job_id);

}  // namespace hisp::core
