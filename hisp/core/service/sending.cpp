
#include <algorithm>

#include "base/crypto.h"
#include "base/log.h"
#include "base/text.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/service/refusals.h"
#include "mdn/direct_notice.h"
#include "mime/limits.h"
#include "store/store.h"

namespace hisp::core {
namespace {

std::string write(const Outgoing& outgoing) {
    return (outgoing.confirm_delivery ? mdn::final_delivery_request(outgoing.heading.from) : "") +
           mime::compose(outgoing.heading, outgoing.content);
}

Error key_in_use() {
    return {Reason::MessageIdInUse,
            "This Idempotency-Key was used for another message. Give each one its own."};
}

/// Refuses what would be refused for every recipient alike.
void check_request(const Intake::Rooms& rooms, const Caller& caller,
                   const mime::MessageHeaders& heading) {
    const auto& [to, cc, bcc] = heading.recipients;
    if (const auto count = to.size() + cc.size() + bcc.size();
        count == 0 || count > mime::max_recipients) {
        throw Error(count == 0 ? Reason::NotAddressed : Reason::TooManyRecipients,
                    "Name from 1 to {} recipients.", mime::max_recipients);
    }
    rooms.store.read([&](store::Reader& reader) { caller.require_sender(reader, heading.from); });
}

/// Claims the idempotency key before anything is sent, so that of two different requests with one
/// key only one goes ahead.
Task<> claim_key(const Intake::Rooms& rooms, const mime::MessageHeaders& heading,
                 const Bytes& digest) {
    const auto name = copy_key(heading.from, heading.id);
    co_await rooms.store.write([&](store::Writer& writer) {
        if (layout::requests.get(writer, name).value_or(digest.value) != digest.value) {
            throw key_in_use();
        }
        layout::requests.put(writer, name, digest.value);
    });
}

/// Returns the stored copy if its recipient has rejected it, since a retry must not
/// deliver it again.
std::optional<Message> refused_by_reader(const Intake::Rooms& rooms, const MessageName& name,
                                         const Bytes& digest) {
    auto message =
        rooms.store.read([&](store::Reader& reader) { return find_message(reader, name); });
    const bool refused = message && message->digest == digest && message->delivery.failure &&
                         message->delivery.failure->reason == Reason::RecipientFailed;
    return refused ? std::move(message) : std::nullopt;
}

/// Stores a refused copy as failed, and only logs an error in doing so. The response reports the
/// refusal anyway, and must still report the copies that were stored.
Task<> try_to_keep_as_failed(const Posting& posting, const std::string& bytes, const MessageId& id,
                             Sent& result) {
    const auto refusal = result.refusal.value();
    try {
        co_await keep_as_failed(posting, bytes, refusal);
        result.message = posting.rooms.store.read([&](store::Reader& reader) {
            return find_message(reader, {result.recipient, id});
        });
    } catch (const Error& failure) {
        log::error("Cannot keep a failed copy: {}", failure.detail());
    }
}

/// Returns whether an error fails the whole request. Once copies are stored, the sender must hear
/// of them, or a retry would double them. But a copy whose commit is in doubt must not be called
/// failed.
bool fails_the_request(const Error& error, const std::vector<Sent>& results) {
    return error.reason() == Reason::StoreUnavailable ||
           (error.reason() == Reason::StoreFull && std::ranges::none_of(results, &Sent::is_stored));
}

}  // namespace

MessageId message_id_for(const Address& sender, const std::string& name) {
    if (name.empty()) {
        return MessageId::generate(sender.domain());
    }
    return MessageId::derive(key_of(sender.str(), name), sender.domain());
}

Task<std::vector<Sent>> Intake::send_to_all(const Caller& caller, Outgoing outgoing,
                                            Instant deadline) {
    auto& heading = outgoing.heading;
    // The owner's serial is part of the id, so the keys of an earlier owner of the address are free
    // again.
    const auto sender = rooms_.store.read_one(
        [&](store::Reader& reader) { return find_account(reader, heading.from); });
    const auto request = "request " + (sender ? sender->owner_serial : "") + outgoing.key;
    heading.id = message_id_for(heading.from, outgoing.key.empty() ? "" : request);
    check_request(rooms_, caller, heading);
    // The digest is taken before the date is set, because a repeat has a new date.
    const Bytes digest{sha256(write(outgoing))};

    heading.date = rooms_.clock.now();
    const auto bytes = write(outgoing);
    outgoing.content = {};
    if (bytes.size() > rooms_.settings.message_size) {
        throw message_too_large(rooms_.settings);
    }
    if (!outgoing.key.empty()) {
        co_await claim_key(rooms_, heading, digest);
    }

    const auto posting_for = [&](const Address& recipient) {
        return Posting{rooms_, caller, recipient, deadline, nullptr, Provenance{digest}};
    };
    std::vector<Sent> results;
    for (const auto& recipient : heading.recipients.all()) {
        auto& result = results.emplace_back(Sent{recipient});
        const auto posting = posting_for(recipient);
        try {
            result.message = refused_by_reader(rooms_, {recipient, heading.id}, digest);
            if (result.message) {
                continue;
            }
            auto posted = co_await submit_plain(posting, bytes);
            result.message = std::move(posted.message);
            result.refusal = std::move(posted.refusal);
            result.ticket = std::move(posted.ticket);
        } catch (const Error& error) {
            if (fails_the_request(error, results)) {
                throw;
            }
            result.refusal = error.reason() == Reason::MessageIdInUse ? key_in_use() : error;
        }
    }
    const bool some_are_taken =
        std::ranges::any_of(results, [](const Sent& result) { return !result.refusal; });
    for (auto& result : results) {
        if (result.message) {
            continue;
        }
        const RefusedRequest refused{"send", result.recipient.str(), heading.id.str()};
        co_await rooms_.refusals.record(caller, refused, *result.refusal);
        if (const auto posting = posting_for(result.recipient); some_are_taken) {
            co_await try_to_keep_as_failed(posting, bytes, heading.id, result);
        }
    }
    co_return results;
}

Task<> Intake::await_answers(std::vector<Sent>& results, Instant deadline) {
    for (auto& result : results) {
        if (result.ticket) {
            Posted posted{.message = result.message.value(), .ticket = result.ticket};
            co_await await_answer(posted, deadline);
            result.message = std::move(posted.message);
            result.refusal = std::move(posted.refusal);
        }
    }
}

}  // namespace hisp::core
