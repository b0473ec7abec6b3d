#include "hisp/core/posting.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "base/log.h"
#include "base/unicode.h"
#include "hisp/core/jobs.h"
#include "hisp/core/layout.h"
#include "hisp/core/shipments.h"
#include "mime/headers.h"

namespace hisp::core {
namespace {

/// The record keeps this much for listings; the body has all of it.
constexpr std::size_t max_listed_subject = 1000;

void announce(Core& core, const Message& message, Metrics::Flow flow) {
    core.metrics.count_message(flow);
    log::info("Message {} from {} to {} is {}.", message.id.bracketed(), message.from.str(),
              message.to.str(), mdn::state_names.of(message.delivery.state()));
}

}  // namespace

void require_addressed(const mime::Entity& message, const Address& recipient) {
    if (!mime::recipients_of(message).includes(recipient)) {
        throw Error(
            Reason::NotAddressed,
            "{} is not in the message's To, Cc or Bcc. Add it, or post to an address that is.",
            recipient.str());
    }
}

Draft make_draft(const Posting& posting, std::string message, Proof proof) {
    Draft draft{.body = mime::copy_for(posting.recipient, std::move(message))};
    const auto headers = mime::Entity::parse(draft.body);
    draft.record = {
        .serial = next_serial(),
        .id = mime::message_id_of(headers).value(),
        .from = mime::sender_of(headers),
        .to = posting.recipient,
        .subject = std::string(utf8_prefix(mime::subject_of(headers), max_listed_subject)),
        .digest = {sha256(draft.body)},
        .proof = proof};
    if (proof == Proof::Login) {
        draft.record.delivery.apply({mdn::State::Queued}, posting.core.clock.now());
    }
    return draft;
}

Task<Posted> put_in_mailbox(const Posting& posting, Draft draft) {
    auto& core = posting.core;
    auto& record = draft.record;
    record.size = draft.body.size();
    record.in_mailbox = true;
    record.delivery.apply({mdn::State::Accepted}, core.clock.now());
    const auto original = co_await core.store.write([&](store::Writer& writer) {
        const auto change = core.change(writer, posting.caller);
        auto repeated = insert_message(change, record, draft.body);
        if (repeated) {
            queue_status_again(change, *repeated);
        }
        return repeated;
    });
    if (!original) {
        announce(core, record,
                 record.proof == Proof::Login ? Metrics::Flow::Local : Metrics::Flow::Inbound);
    }
    Posted posted{.message = original.value_or(record), .has_arrived = true};
    co_return posted;
}

Task<Posted> forward(const Posting& posting, Draft draft) {
    auto& core = posting.core;
    auto& record = draft.record;
    const auto job = new_job(JobKind::Message, record.to.domain().str(), core.clock.now());
    record.size = draft.body.size();
    record.job = job.id;
    const Shipment shipment{.message = record.serial, .sealed_by_user = record.sealed};

    bool repeated = false;
    const std::function<bool(store::Writer&)> store_message = [&](store::Writer& writer) {
        repeated =
            insert_message(core.change(writer, posting.caller), record, draft.body).has_value();
        if (!repeated) {
            layout::shipments.put(writer, job.id, shipment);
        }
        if (!repeated && record.seal) {
            layout::parcels.put(writer, record.serial, draft.parcel);
        }
        return !repeated;
    };
    const auto ticket = co_await core.queue.submit(job, store_message);
    // The wait may be long, and many may wait.
    std::string().swap(draft.body);
    std::string().swap(draft.parcel);
    if (!repeated) {
        announce(core, record, Metrics::Flow::Outbound);
    }
    const auto outcome = co_await ticket.outcome_by(posting.deadline);

    Posted posted{core.store.read([&](store::Reader& reader) {
        return find_message(reader, {record.to, record.id}).value();
    })};
    const bool confirmed = posted.message.delivery.furthest() >= mdn::State::Accepted;
    posted.has_arrived = confirmed && (repeated || outcome);
    if (!confirmed && outcome && outcome->failure && !outcome->is_postponed()) {
        posted.refusal = outcome->failure;
    }
    co_return posted;
}

}  // namespace hisp::core
