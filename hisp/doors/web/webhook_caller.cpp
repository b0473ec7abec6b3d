#include "hisp/doors/web/webhook_caller.h"

#include <boost/json/serialize.hpp>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/doors/web/api.h"

namespace hisp::web {
namespace {

// The words of a failure may be the recipient's, so only its code is told.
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

Task<core::Handover> WebhookCaller::attempt(const core::Job& job) {
    const auto loaded =
        core_.store.read([&](store::Reader& reader) { return core::load_hook_call(reader, job); });
    const auto& hook = loaded.first;
    notify::Representation representation{"application/json",
                                          event_json(job, loaded.second, base_)};
    // Of this attempt, so that the receiver can refuse a replay and still take a retry.
    const auto now = std::to_string(to_time_t(core_.clock.now()));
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
    const auto call = core::layout::hook_calls.get(change.writer, job.id).value();
    core::layout::hook_calls.erase(change.writer, job.id);
    if (const auto& failure = outcome.failure) {
        change.note(core::Event::WebhookFailed, {.target = call.address.str(),
                                                 .message_id = call.message_id.str(),
                                                 .reason = std::string(failure->code()),
                                                 .detail = failure->detail()});
    }
}

core::JobSubject WebhookCaller::subject_of(store::Reader& reader, const core::Job& job) {
    const auto call = core::layout::hook_calls.get(reader, job.id).value();
    return {call.message_id.str(), call.from.str(), call.to.str()};
}

}  // namespace hisp::web
