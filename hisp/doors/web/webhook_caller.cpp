#include "hisp/doors/web/webhook_caller.h"

#include <boost/json/serialize.hpp>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/job_steps.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/audit_events.h"

namespace hisp::web {
namespace {

const core::Declared<core::JobKind> webhook_jobs(core::hook_job_kind("webhook"));

// Writes the body of a webhook call. A failure is given only by its code, because its text may have
// been written by the recipient.
std::string event_json(const core::Job& job, const core::HookCall& call, const std::string& base) {
    boost::json::object event{{"id", job.id},
                              {"event", call.state ? "status.changed" : "message.received"},
                              {"at", format_rfc3339(job.created)},
                              {"mailbox", call.address.str()},
                              {"message",
                               {{"id", call.message_id.str()},
                                {"from", call.from.str()},
                                {"to", call.to.str()},
                                {"key", call.message},
                                {"url", base + href_of(call.address, call.message)}}}};
    if (call.state) {
        event["state"] = mdn::state_names.of(*call.state);
    }
    if (call.failure) {
        event["code"] = reason_codes.of(*call.failure);
    }
    return boost::json::serialize(event);
}

}  // namespace

const core::Declared<core::HookKind> webhook_kind({core::KindName<core::HookKind>("webhook"),
                                                   webhook_jobs});

Task<core::Handover> WebhookCaller::attempt(const core::Job& job) {
    const auto loaded = services_.transactions.read([&](core::Snapshot snapshot) {
        const auto call = core::hook_call_of(snapshot, job);
        return std::pair(core::hook_of(snapshot, call), call);
    });
    const auto& hook = loaded.first;
    notify::Representation representation{"application/json",
                                          event_json(job, loaded.second, base_)};
    // The signature has the time of this attempt, so that the receiver can refuse a replay and
    // still accept a retry.
    const auto now = std::to_string(to_time_t(services_.clock.now()));
    net::Headers headers{
        {"Hisp-Signature",
         fmt::format("t={},v1={}", now,
                     to_hex(hmac_sha256(hook.secret, now + '.' + representation.bytes)))}};
    co_await callbacks_.post(hook, std::move(representation), std::move(headers));
    const core::Handover done{.confirmed = true};
    co_return done;
}

void WebhookCaller::conclude(const core::Change& change, const core::Job& job,
                             const core::Outcome& outcome) {
    if (const auto& failure = outcome.failure) {
        const auto call = core::hook_call_of(change, job);
        change.note(events::webhook_failed, {.target = call.address.str(),
                                             .message_id = call.message_id.str(),
                                             .reason = std::string(failure->code()),
                                             .detail = failure->detail()});
    }
}

core::JobSubject WebhookCaller::subject_of(core::Snapshot snapshot, const core::Job& job) {
    const auto call = core::hook_call_of(snapshot, job);
    return {call.message_id.str(), call.from.str(), call.to.str()};
}

}  // namespace hisp::web
