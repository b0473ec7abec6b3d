#pragma once

#include "hisp/core/queue/queue.h"

/// The operator's view of the queue.
namespace hisp::core {

struct QueueEntry {
    Job job;
    JobSubject subject;
};

/// Oldest first.
std::vector<QueueEntry> list_queue(store::Reader& reader, const JobHandlers& handlers,
                                   std::size_t at_most);

/// Makes a job due now. False if it is being attempted already.
bool retry_job(const Change& change, const std::string& job_id);

/// Gives the number that were made due.
std::size_t retry_all_jobs(const Change& change);

/// False if the job is being attempted; it is then cancelled unless that attempt succeeds.
bool cancel_job(const Change& change, const JobHandlers& handlers, const std::string& job_id);

}  // namespace hisp::core
