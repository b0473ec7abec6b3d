#pragma once

#include "store/store.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

/// Job records with their indexes.
namespace hisp::core {


void insert_job(store::Writer& writer, Job job);
/// Both take the job as it is stored now.
void replace_job(store::Writer& writer, const Job& stored, const Job& changed);
void erase_job(store::Writer& writer, const Job& stored);

/// Whether the index that would start it has it.
bool is_scheduled(store::Reader& reader, const Job& job);

/// The ids of the destination's jobs that are due, the longest overdue first.
std::vector<std::string> due_job_ids(store::Reader& reader, const std::string& destination,
                                     Time now, std::size_t at_most);

/// The ids of those that are due after `time`, the furthest first. It stops at a thousand.
std::vector<std::string> job_ids_due_after(store::Reader& reader, const std::string& destination,
                                           Time time);

/// One step for each destination, however many jobs it has.
std::vector<std::string> destinations_with_jobs(store::Reader& reader);

/// A lease that names no holder counts as held by its job's id.
std::vector<std::string> lease_holders(store::Reader& reader);
std::vector<std::string> job_ids_leased_to(store::Reader& reader, const std::string& holder);

std::size_t count_jobs(store::Reader& reader);
/// When it was made.
std::optional<Time> oldest_job(store::Reader& reader);


/// A server that was thought to be gone may still be at work on a job.
Error taken_over();
/// Whether `attempted` is the latest attempt at a job that is still there.
bool holds_lease(const std::optional<Job>& stored, const Job& attempted);
bool holds_lease(store::Reader& reader, const Job& attempted);
/// Throws taken_over() otherwise.
void require_lease(store::Reader& reader, const Job& attempted);

}  // namespace hisp::core
