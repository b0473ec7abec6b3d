#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// The steps by which a door keeps jobs of its own in the one queue. See transactions.h.
namespace hisp::core {

/// The actor that the audit trail names for what a job does by itself.
inline const Actor queue_actor{"queue"};

void queue_job(const Change& change, const Job& job);
/// Makes a job due now, unless it is being attempted or has ended.
void make_job_due(const Change& change, const std::string& job_id);
/// Throws if another server has taken the job over since this attempt began.
void require_own_attempt(Snapshot snapshot, const Job& attempted);

std::optional<std::string> find_encoded_payload(Snapshot snapshot, const JobKind& kind,
                                                std::string_view job_id);
void put_encoded_payload(const Change& change, const JobKind& kind, std::string_view job_id,
                         std::string_view encoded);

/// Returns a job's payload, or nothing once the job has ended.
template <class Payload>
std::optional<Payload> find_payload(Snapshot snapshot, const JobKind& kind,
                                    std::string_view job_id) {
    const auto encoded = find_encoded_payload(snapshot, kind, job_id);
    return encoded ? std::optional(Codec<Payload>::decode(*encoded)) : std::nullopt;
}

/// Sets or replaces a job's payload. The queue erases it when the job ends.
template <class Payload>
void put_payload(const Change& change, const JobKind& kind, std::string_view job_id,
                 const Payload& payload) {
    put_encoded_payload(change, kind, job_id, Codec<Payload>::encode(payload));
}

/// Stores bytes of any size beside the payload of a new job.
void attach_to_job(const Change& change, const Job& job, std::string_view bytes);
std::string attachment_of(Snapshot snapshot, const Job& job);

/// Describes a kind of job whose payload is a HookCall.
JobKind hook_job_kind(std::string_view name);
HookCall hook_call_of(Snapshot snapshot, const Job& job);
/// Gives the hook that a call is for, and throws if it has been removed.
Hook hook_of(Snapshot snapshot, const HookCall& call);

}  // namespace hisp::core
