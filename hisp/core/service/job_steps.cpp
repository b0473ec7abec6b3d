#include "hisp/core/service/job_steps.h"

#include "hisp/core/mailstore/layout.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/payloads.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/registry/hooks.h"

namespace hisp::core {

void queue_job(const Change& change, const Job& job) {
    insert_job(change.writer, job);
}

void make_job_due(const Change& change, const std::string& job_id) {
    if (const auto job = layout::jobs.get(change.writer, job_id); job && !job->leased) {
        auto due = *job;
        due.due = change.now;
        replace_job(change.writer, *job, due);
    }
}

void require_own_attempt(Snapshot snapshot, const Job& attempted) {
    require_lease(snapshot, attempted);
}

std::optional<std::string> find_encoded_payload(Snapshot snapshot, const JobKind& kind,
                                                std::string_view job_id) {
    store::Reader& reader = snapshot;
    return reader.get(payload_key(kind, job_id));
}

void put_encoded_payload(const Change& change, const JobKind& kind, std::string_view job_id,
                         std::string_view encoded) {
    change.writer.put(payload_key(kind, job_id), encoded);
}

void attach_to_job(const Change& change, const Job& job, std::string_view bytes) {
    layout::job_attachments.insert(change.writer, job.id, bytes);
}

std::string attachment_of(Snapshot snapshot, const Job& job) {
    return layout::job_attachments.get(snapshot, job.id);
}

JobKind hook_job_kind(std::string_view name) {
    return {KindName<JobKind>(name), layout::hook_calls.name()};
}

HookCall hook_call_of(Snapshot snapshot, const Job& job) {
    return layout::hook_calls.get(snapshot, job.id).value();
}

Hook hook_of(Snapshot snapshot, const HookCall& call) {
    auto hook = find_hook(snapshot, call.address, call.hook);
    if (!hook) {
        throw Error(Reason::Cancelled, "The hook has been removed.");
    }
    return std::move(*hook);
}

}  // namespace hisp::core
