#pragma once

#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// The storage of job records and their indexes.
namespace hisp::core {

void insert_job(store::Writer& writer, Job job);
/// Replaces a job and its index entries. Here and in erase_job(), `stored` must be the job as it is
/// stored now.
void replace_job(store::Writer& writer, const Job& stored, const Job& changed);
void erase_job(store::Writer& writer, const Job& stored);

/// Returns whether the job is in the index from which the queue would start it.
bool is_scheduled(store::Reader& reader, const Job& job);

/// Returns the ids of the destination's jobs that are due, the longest overdue first.
std::vector<std::string> due_job_ids(store::Reader& reader, const std::string& destination,
                                     Time now, std::size_t at_most);

/// Returns the ids of up to 1,000 of the destination's jobs that are due after
/// `time`, the latest first.
std::vector<std::string> job_ids_due_after(store::Reader& reader, const std::string& destination,
                                           Time time);

/// Lists the destinations that have jobs, with one seek for each, however many jobs it has.
std::vector<std::string> destinations_with_jobs(store::Reader& reader);

/// Lists the servers that hold leases. For a lease without a holder, the job's id is listed.
std::vector<std::string> lease_holders(store::Reader& reader);
std::vector<std::string> job_ids_leased_to(store::Reader& reader, const std::string& holder);

std::size_t count_jobs(store::Reader& reader);
/// Returns the creation time of the oldest job, or nothing if the queue is empty.
std::optional<Time> oldest_job(store::Reader& reader);

/// Returns the error for an attempt that has lost its lease. A server that was thought to be gone
/// may still be at work on a job.
Error taken_over();
/// Returns whether `attempted` is the latest attempt at a job that is still stored.
bool holds_lease(const std::optional<Job>& stored, const Job& attempted);
bool holds_lease(store::Reader& reader, const Job& attempted);
/// Throws taken_over() unless `attempted` still holds its lease.
void require_lease(store::Reader& reader, const Job& attempted);

}  // namespace hisp::core
