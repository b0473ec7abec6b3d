#include "hisp/doors/dsub/hook_caller.h"

#include "base/crypto.h"
#include "base/log.h"
#include "base/text.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/doors/dsub/notify_reading.h"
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

PendingCall load(store::Reader& reader, const core::Job& job) {
    auto [hook, call] = core::load_hook_call(reader, job);
    auto message = core::layout::messages.get(reader, call.message);
    if (!message || message->discarded_by_recipient) {
        throw Error(Reason::Cancelled, "The message has been deleted or replaced.");
    }
    return {std::move(hook), std::move(*message), core::layout::bodies.get(reader, call.message),
            call.part};
}

// Any trusted correspondent can send a SOAP part. Only the Body of a notification is passed on, so
// that none of them can call another operation or set a header at the user's system.
std::optional<Push> push_for(const PendingCall& pending, const mime::Part& part) {
    const auto bytes = mime::decode(part.body, part.encoding).value_or("");
    auto original =
        soap::read(parse_document(bytes, mime::content_type(part.headers()).parameter("charset")));
    if (!original.body.is(wsnt, "Notify")) {
        return std::nullopt;
    }
    const auto& url = pending.hook.url;
    core::Transfer transfer{.transaction = core::Transaction::Notify,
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

Task<core::Handover> HookCaller::attempt(const core::Job& job) {
    const auto pending = core_.store.read([&](store::Reader& reader) { return load(reader, job); });
    if (auto push = push_for(pending)) {
        co_await callbacks_.post(pending.hook, std::move(push->representation), net::Headers());
        const core::AuditRecord record{.target = pending.message.to.str(),
                                       .message_id = pending.message.id.str(),
                                       .detail = "hook to " + job.destination,
                                       .transfer = push->transfer};
        co_await core_.store.write([&](store::Writer& writer) {
            core::Change{writer, {"queue"}, core_.clock.now()}.note(core::Event::NotificationSent,
                                                                    record);
        });
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

// The message is still in the mailbox, so a failure loses nothing.
void HookCaller::conclude(const core::Change& change, const core::Job& job,
                          const core::Outcome& outcome) {
    if (const auto& failure = outcome.failure) {
        const auto subject = subject_of(change.writer, job);
        change.note(core::Event::NotificationFailed,
                    {.target = subject.to,
                     .message_id = subject.message_id,
                     .reason = std::string(failure->code()),
                     .detail = fmt::format("hook to {}: {}", job.destination, failure->detail()),
                     .transfer = core::Transfer{
                         .transaction = core::Transaction::Notify,
                         .source = "mailto:" + subject.from,
                         .destination = job.destination,
                         .far_host = net::Url::try_parse_http_too(job.destination).value().host}});
    }
    core::layout::hook_calls.erase(change.writer, job.id);
}

core::JobSubject HookCaller::subject_of(store::Reader& reader, const core::Job& job) {
    const auto call = core::layout::hook_calls.get(reader, job.id).value();
    return {call.message_id.str(), call.from.str(), call.to.str()};
}

}  // namespace hisp::dsub
