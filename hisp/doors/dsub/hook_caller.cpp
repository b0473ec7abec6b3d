#include "hisp/doors/dsub/hook_caller.h"

#include "base/crypto.h"
#include "base/log.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/job_steps.h"
#include "hisp/core/service/message_steps.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/notify/model.h"
#include "hisp/notify/transfer_kinds.h"
#include "mime/outline.h"
#include "mime/parameters.h"

namespace hisp::dsub {
namespace {

struct PendingCall {
    core::Hook hook;
    core::Message message;
    std::string body;
    std::size_t part = 0;
};

struct Push {
    notify::Representation representation;
    core::Transfer transfer;
};

const core::Declared<core::JobKind> hook_jobs(core::hook_job_kind("hook"));

std::size_t count_soap_parts(std::string_view message) {
    return mime::parts_of_type(mime::outline(message), soap::media_type).size();
}

PendingCall load(core::Snapshot snapshot, const core::Job& job) {
    const auto call = core::hook_call_of(snapshot, job);
    auto hook = core::hook_of(snapshot, call);
    const auto message = core::stored_message(snapshot, call.message);
    if (!message || message->discarded_by_recipient) {
        throw Error(Reason::Cancelled, "The message has been deleted or replaced.");
    }
    return {std::move(hook), *message, core::stored_body(snapshot, *message), call.part};
}

// Builds the request to the hook for one SOAP part, or nothing if the part is no Notify. Any
// trusted correspondent can send a SOAP part, so only the Body is passed on: nobody can call
// another operation or set a header at the user's system.
std::optional<Push> push_for(const PendingCall& pending, const mime::Part& part) {
    const auto bytes = mime::decode(part.body, part.encoding).value_or("");
    auto original =
        soap::read(parse_document(bytes, mime::content_type(part.headers()).parameter("charset")));
    if (!original.body.is(wsnt, "Notify")) {
        return std::nullopt;
    }
    const auto& url = pending.hook.url;
    core::Transfer transfer{.kind = notify::transfers::notify,
                            .source = "mailto:" + percent_encode(pending.message.from.str(), "@"),
                            .destination = std::string(cut(url, '?').first),
                            .far_host = net::Url::try_parse_http_too(url).value().host};
    notify::name_in(transfer, read_notification(original.body).items);
    auto id = original.addressing.message_id;
    if (id.empty()) {
        id = "urn:hisp:" + to_hex(sha256(pending.message.serial + bytes).substr(0, 16));
    }
    soap::Message message{{.action = std::string(actions::notify),
                           .message_id = id,
                           .to = url,
                           .from = transfer.source},
                          {},
                          std::move(original.body)};
    return Push{{soap::content_type(actions::notify),
                 soap::write(std::move(message), xml::Layout::OneLine)},
                std::move(transfer)};
}

std::optional<Push> push_for(const PendingCall& pending) {
    const auto root = mime::outline(pending.body);
    try {
        return push_for(pending, *mime::parts_of_type(root, soap::media_type).at(pending.part));
    } catch (const Error& error) {
        log::write(
            log::Level::Warning, "A SOAP part is no notification, and is not passed to the hook.",
            {{"message_id", pending.message.id.str()}, {"reason", std::string(error.code())}});
        return std::nullopt;
    }
}

}  // namespace

const core::Declared<core::HookKind> hook_kind({core::KindName<core::HookKind>("dsub"), hook_jobs,
                                                count_soap_parts});

Task<core::Handover> HookCaller::attempt(const core::Job& job) {
    const auto pending =
        transactions_.read([&](core::Snapshot snapshot) { return load(snapshot, job); });
    if (auto push = push_for(pending)) {
        co_await callbacks_.post(pending.hook, std::move(push->representation), net::Headers());
        const core::AuditRecord record{.target = pending.message.to.str(),
                                       .message_id = pending.message.id.str(),
                                       .detail = "hook to " + job.destination,
                                       .transfer = push->transfer};
        co_await transactions_.note(core::queue_actor, core::events::notification_sent, record);
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

// A failure is only audited. The message is still in the mailbox, so nothing is lost.
void HookCaller::conclude(const core::Change& change, const core::Job& job,
                          const core::Outcome& outcome) {
    if (const auto& failure = outcome.failure) {
        const auto subject = subject_of(change, job);
        change.note(core::events::notification_failed,
                    {.target = subject.to,
                     .message_id = subject.message_id,
                     .reason = std::string(failure->code()),
                     .detail = fmt::format("hook to {}: {}", job.destination, failure->detail()),
                     .transfer = core::Transfer{
                         .kind = notify::transfers::notify,
                         .source = "mailto:" + subject.from,
                         .destination = job.destination,
                         .far_host = net::Url::try_parse_http_too(job.destination).value().host}});
    }
}

core::JobSubject HookCaller::subject_of(core::Snapshot snapshot, const core::Job& job) {
    const auto call = core::hook_call_of(snapshot, job);
    return {call.message_id.str(), call.from.str(), call.to.str()};
}

}  // namespace hisp::dsub
