#pragma once

#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

/// The payloads of jobs, which are stored apart from the job records.
namespace hisp::core {

/// Returns the key under which a job of that kind has its payload.
std::string payload_key(const JobKind& kind, std::string_view job_id);

/// Returns whether the job has the payload and the attachment that its kind requires. A job of an
/// unknown kind counts as complete.
bool has_its_payload(store::Reader& reader, const Job& job);
/// Erases the payload and the attachment of a job that has ended.
void erase_payload(store::Writer& writer, const Job& job);

}  // namespace hisp::core
