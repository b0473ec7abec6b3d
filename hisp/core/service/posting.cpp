#include "hisp/core/service/posting.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/outbound/delivery_jobs.h"
#include "hisp/core/outbound/layout.h"
#include "hisp/core/outbound/records.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/service/refusals.h"
#include "mdn/direct_notice.h"
#include "mime/headers.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "smime/envelope.h"
#include "store/store.h"

namespace hisp::core {
namespace {

/// The record keeps this many bytes of the subject for listings; the body has all of it.
constexpr std::size_t max_listed_subject = 1000;

/// Returns the recipient in the letter case of the envelope or, if that is all lower case, of the
/// headers (RFC 5321 2.4).
Address as_spelt(const Address& recipient, const mime::Entity& headers) {
    return recipient.as_written() != recipient.str()
               ? recipient
               : mime::find_recipient(headers, recipient).value_or(recipient);
}

std::string digest_with(const std::string& other_headers, const mime::Entity& message) {
    return sha256(other_headers + sha256(message.body()));
}

/// Derives an id from the content, so that a retry of a message without a usable id is recognised.
MessageId id_from_content(const mime::Entity& message, const Address& sender) {
    return MessageId::derive(digest_with(mime::headers_without_trace(message), message),
                             sender.domain());
}

void set_id(Message& record, const MessageId& id, const mime::Entity& headers) {
    // A report repeats the id in a field that has to fit the line limit of RFC 5322 2.1.1.
    constexpr std::size_t longest_repeated = 970;
    record.id = id;
    const auto written = one_line(headers.find("Message-ID").value_or(""));
    if (written.size() > longest_repeated) {
        // A report must not name an id that we made up, which the sender has never seen.
        record.id_as_written = written.find(id.str()) == std::string::npos
                                   ? std::optional<std::string>("")
                                   : std::nullopt;
    } else if (written != id.bracketed()) {
        record.id_as_written = written;
    }
}

/// Gives a message a derived id if its own clashes with another's. An id such as `4711` makes no
/// claim to be unique, and no id binds another sender (RFC 5322 3.6.4). With Addressing::ByResource
/// the id is part of the message's URI, so there a clash has to be refused instead.
void avoid_clash_of_ids(store::Reader& reader, PreparedMessage& prepared) {
    auto& record = prepared.record;
    const auto stored = find_message(reader, {record.to, record.id});
    if (stored && !has_same_content(*stored, record) &&
        (stored->from != record.from || !MessageId::from_field(record.id.bracketed()))) {
        const auto message = mime::Entity::parse(prepared.body);
        set_id(record, id_from_content(message, record.from), message);
    }
}

// Anybody on the way can change the outer To, so a seal that names no recipient inside is accepted
// only for the recipients that it first came with.
void require_first_recipients(store::Writer& writer, const PreparedMessage& prepared) {
    const auto key = to_hex(prepared.unaddressed_seal.value());
    const auto first = layout::seal_recipients.get(writer, key);
    if (!first) {
        layout::seal_recipients.put(writer, key, prepared.outer_recipients);
    } else if (std::ranges::count(*first, prepared.record.to) == 0) {
        throw Error(Reason::NotAddressed,
                    "The signed part names no recipient, and the same seal has come before for "
                    "others than {}. Seal it again, with its headers inside.",
                    prepared.record.to.str());
    }
}

/// Stores a new message, or returns the original if it is a repeat.
std::optional<Message> insert_new_message(const Change& change, const Posting& posting,
                                          const PreparedMessage& prepared) {
    if (prepared.unaddressed_seal) {
        require_first_recipients(change.writer, prepared);
    }
    auto original = insert_message(change, prepared.record, prepared.body);
    if (!original && posting.provenance && posting.provenance->transfer) {
        change.note(events::notification_received, {.target = prepared.record.to.str(),
                                                    .message_id = prepared.record.id.str(),
                                                    .transfer = posting.provenance->transfer});
    }
    return original;
}

void remember_signer(store::Writer& writer, const Address& sender,
                     const certs::Certificates& path) {
    const LastSigner latest{to_stored(path)};
    const auto known = layout::last_signers.get(writer, sender.str());
    if (!known || known->chain != latest.chain) {
        layout::last_signers.put(writer, sender.str(), latest);
    }
}

}  // namespace

std::string listed_subject(const mime::Entity& headers) {
    return std::string(utf8_prefix(mime::subject_of(headers), max_listed_subject));
}

bool seems_to_have_attachments(const mime::Entity& headers) {
    const auto type = mime::content_type(headers).value();
    return type.starts_with("multipart/") ? type == "multipart/mixed"
                                          : type != "text/plain" && type != "text/html";
}

void require_addressed(const mime::Entity& message, const Address& recipient) {
    if (!mime::find_recipient(message, recipient)) {
        throw Error(
            Reason::NotAddressed,
            "{} is not in the message's To, Cc or Bcc. Add it, or send to an address that is.",
            recipient.str());
    }
}

PreparedMessage prepare_message(const Posting& posting, std::string message, Proof proof) {
    PreparedMessage prepared{.body = mime::copy_for(posting.recipient, std::move(message))};
    const auto headers = mime::Entity::parse(prepared.body);
    prepared.record = {
        .serial = next_serial(),
        .from = mime::sender_of(headers),
        .to = as_spelt(posting.recipient, headers),
        .subject = listed_subject(headers),
        .digest = posting.provenance ? posting.provenance->digest : Bytes{sha256(prepared.body)},
        .proof = proof};
    if (const auto time = posting.rooms.clock.read();
        time.doubted_since && time.wall < time.confirmed) {
        prepared.record.confirmed_date = time.confirmed;
    }
    prepared.record.notify = mdn::other_address_to_notify(headers, prepared.record.from);
    // A user's post is compared exactly, but other mail may have passed relays that add fields.
    if (proof != Proof::Login) {
        prepared.record.digest_without_trace = {
            digest_with(mime::headers_of_every_retry(headers), headers)};
    }
    const auto id = mime::message_id_of(headers, mime::IdSyntax::AsFoundInMail);
    set_id(prepared.record, id ? *id : id_from_content(headers, prepared.record.from), headers);
    prepared.record.has_attachments = seems_to_have_attachments(headers);
    if (!mdn::is_report(prepared.body)) {
        prepared.record.receipt =
            mdn::asks_for_final_delivery(headers) ? mdn::State::Delivered : mdn::State::Accepted;
    }
    if (proof == Proof::Login) {
        prepared.record.delivery.apply({mdn::State::Queued}, posting.rooms.clock.now());
    }
    return prepared;
}

Task<Posted> put_in_mailbox(const Posting& posting, PreparedMessage prepared) {
    const auto& rooms = posting.rooms;
    auto& record = prepared.record;
    record.size = prepared.body.size();
    record.in_mailbox = true;
    record.delivery.apply({mdn::State::Accepted}, rooms.clock.now());
    if (record.receipt == mdn::State::Delivered && !record.sealed) {
        record.delivery.apply({mdn::State::Delivered}, rooms.clock.now());
    }
    if (record.proof != Proof::Login) {
        record.arrived_by = posting.protocol->name;
    }
    bool has_receipts = false;
    const auto original = co_await rooms.store.write([&](store::Writer& writer) {
        const auto change = posting.caller.change_in(writer, rooms.clock);
        if (posting.is_addressed_by_envelope() && record.proof == Proof::Signature) {
            avoid_clash_of_ids(writer, prepared);
        }
        auto repeated = insert_new_message(change, posting, prepared);
        has_receipts =
            posting.protocol != nullptr &&
            queue_receipts(change, repeated ? *repeated : record, posting.protocol->receipts);
        if (record.came_as_mail() && !prepared.signer_path.empty()) {
            remember_signer(writer, record.from, prepared.signer_path);
        }
        return repeated;
    });
    if (has_receipts) {
        rooms.queue.start_due_jobs(record.from.domain().str());
    }
    if (!original) {
        rooms.metrics.count_message(record.proof == Proof::Login ? Metrics::Flow::Local
                                                                 : Metrics::Flow::Inbound);
    } else if (!posting.caller.account) {
        // A replay counts against its client, who could otherwise fill the audit trail with it.
        rooms.refusals.count_against(posting.caller);
    }
    Posted posted{.message = original.value_or(record), .has_arrived = true};
    co_return posted;
}

Task<Posted> forward(const Posting& posting, PreparedMessage prepared) {
    const auto& rooms = posting.rooms;
    auto& record = prepared.record;
    auto job = new_job(message_jobs, record.to.domain().str(), rooms.clock.now());
    job.ordering_key = posting.provenance ? posting.provenance->ordering_key : "";
    record.size = prepared.body.size();
    record.job = job.id;
    record.envelope_id = record.serial + unguessable_id();
    const DeliveryPayload payload{.message = record.serial, .sealed_by_user = record.sealed};

    std::optional<Message> original;
    const std::function<bool(store::Writer&)> store_message = [&](store::Writer& writer) {
        original =
            insert_new_message(posting.caller.change_in(writer, rooms.clock), posting, prepared);
        if (!original) {
            layout::delivery_payloads.put(writer, job.id, payload);
        }
        if (!original && record.seal) {
            layout::seal_parameters.insert(writer, record.serial, prepared.seal_parameters);
        }
        return !original;
    };
    auto ticket = co_await rooms.queue.submit(job, store_message);
    Posted posted{original.value_or(record)};
    if (original) {
        posted.has_arrived = original->delivery.furthest() >= mdn::State::Accepted;
    } else {
        rooms.metrics.count_message(Metrics::Flow::Outbound);
        posted.ticket = std::move(ticket);
    }
    co_return posted;
}

Task<> keep_as_failed(const Posting& posting, std::string bytes, const Error& refusal) {
    const bool sealed = smime::looks_sealed(mime::Entity::parse(bytes));
    auto prepared = sealed
                        ? prepare_kept_sealed(posting, std::move(bytes))
                        : prepare_message(posting, mime::with_canonical_line_ends(std::move(bytes)),
                                          Proof::Login);
    prepared.record.size = prepared.body.size();
    const auto notice = mdn::Notice::failed(refusal);
    // A disk that is too full for the message may still take the notice.
    const bool has_room = refusal.reason() != Reason::StoreFull;
    co_await posting.rooms.store.write([&](store::Writer& writer) {
        const auto change = posting.caller.change_in(writer, posting.rooms.clock);
        auto message = prepared.record;
        // A message already stored under that id keeps its own state, which this
        // failure must not replace.
        const auto stored = find_message(writer, {message.to, message.id});
        if (!stored && has_room) {
            insert_message(change, message, prepared.body);
            apply_notice(change, message, notice);
        } else if (!stored || stored->digest != message.digest) {
            tell_sender_of_failure(change, message, notice.failure);
        }
    });
}

}  // namespace hisp::core
