#pragma once

#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

/// What jobs carry.
namespace hisp::core {

/// The key under which a job of that kind has its payload.
std::string payload_key(const JobKind& kind, std::string_view job_id);

/// Whether the job has all that its kind says it carries. A job of an unknown kind counts as whole.
bool has_its_payload(store::Reader& reader, const Job& job);
/// Erases the payload and the attachment of a job that has ended.
void erase_payload(store::Writer& writer, const Job& job);

}  // namespace hisp::core
