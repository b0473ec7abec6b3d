#include "hisp/core/mailstore/messages.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/audit/traffic.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/filing.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/hook_calls.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/records/json_codec.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "store/store.h"

namespace hisp::core {
namespace {

// The name is hashed because a Message-ID may be longer than a key.
std::string id_key(const MessageName& name) {
    return sha256(key_of(name.recipient.str(), name.id.str()));
}

Transfer direct_transfer(const Message& message, Side side) {
    return {.kind = message.transfer_kind,
            .side = side,
            .source = message.from.str(),
            .destination = message.to.str(),
            .far_host = (side == Side::Source ? message.to : message.from).domain().str()};
}

void note_arrival(const Change& change, const Message& message) {
    AuditRecord record{.target = message.to.str(),
                       .message_id = message.id.str(),
                       .detail = fmt::format("from {}{}", message.from.str(),
                                             message.proof == Proof::None ? ", unverified" : "")};
    if (message.proof == Proof::Login) {
        record.transfer = direct_transfer(message, message.in_mailbox ? Side::Both : Side::Source);
    } else if (message.proof != Proof::Hisp) {
        record.transfer = direct_transfer(message, Side::Destination);
    }
    if (message.proof == Proof::Login) {
        count_traffic(change, Traffic::Sent);
    }
    if (message.in_mailbox && message.proof != Proof::Hisp) {
        count_traffic(change, Traffic::Received);
    }
    change.note(
        message.proof == Proof::Login ? events::message_submitted : events::message_received,
        record);
}

}  // namespace

std::optional<Message> find_message(store::Reader& reader, const MessageName& name) {
    const auto serial = layout::serial_by_id.get(reader, id_key(name));
    return serial ? layout::messages.get(reader, *serial) : std::nullopt;
}

std::optional<Message> find_by_serial(store::Reader& reader, const std::string& serial) {
    const auto name = layout::replaced.get(reader, serial);
    return layout::messages.get(reader,
                                name ? layout::serial_by_id.get(reader, *name).value() : serial);
}

std::string copy_key(const Address& sender, const MessageId& id, std::string_view serial) {
    return key_of(to_hex(sha256(key_of(sender.str(), id.str())).substr(0, 16)), serial);
}

std::vector<Message> copies_of(store::Reader& reader, const Address& sender, const MessageId& id) {
    std::vector<Message> copies;
    for (const auto& key : layout::copies.keys(reader, layout::copies.range(copy_key(sender, id)),
                                               store::Order::Ascending, SIZE_MAX)) {
        auto copy = layout::messages.get(reader, cut(key, '\0').second).value();
        if (!is_set_aside(reader, copy, Party::Sender)) {
            copies.push_back(std::move(copy));
        }
    }
    return copies;
}

bool has_same_content(const Message& stored, const Message& fresh) {
    return stored.from == fresh.from &&
           (stored.digest == fresh.digest ||
            (stored.digest_without_trace &&
             stored.digest_without_trace == fresh.digest_without_trace));
}

std::optional<Message> find_original(store::Reader& reader, const Message& fresh) {
    auto stored = find_message(reader, {fresh.to, fresh.id});
    if (!stored) {
        return std::nullopt;
    }
    const bool same_sender = stored->from == fresh.from;
    const bool same_content = has_same_content(*stored, fresh);
    const bool failed = stored->delivery.state() == mdn::State::Failed;
    // A source that has not heard of the recipient's refusal is retrying, not posting again.
    const bool retried = stored->seal_digest && stored->seal_digest == fresh.seal_digest;
    if (same_content && (!failed || retried)) {
        return stored;
    }
    // New content may not reuse the id if the old may have arrived, as their receipts
    // would look alike.
    const bool never_arrived =
        !stored->in_mailbox && !stored->may_have_arrived && stored->job.empty();
    if (failed && (same_content || (same_sender && never_arrived))) {
        return std::nullopt;
    }
    throw Error(Reason::MessageIdInUse,
                "Another message to {} has the id {}. Give this one a new Message-ID.",
                fresh.to.str(), fresh.id.bracketed());
}

std::optional<Message> insert_message(const Change& change, Message fresh, std::string_view body) {
    auto& writer = change.writer;
    if (auto original = find_original(writer, fresh)) {
        note_about(change, events::message_repeated, *original);
        return original;
    }
    if (const auto failed = find_message(writer, {fresh.to, fresh.id})) {
        unfile_message(writer, *failed);
        layout::messages.erase(writer, failed->serial);
        layout::replaced.put(writer, failed->serial, id_key({fresh.to, fresh.id}));
        fresh.failure_reports = failed->failure_reports;
        fresh.may_have_arrived = failed->may_have_arrived || !failed->job.empty();
    }
    if (fresh.proof == Proof::Signature || fresh.proof == Proof::None) {
        const auto account = find_account(writer, fresh.from);
        fresh.from_here = account.has_value();
        fresh.sender_serial = account ? std::optional(account->owner_serial) : std::nullopt;
    }
    layout::messages.put(writer, fresh.serial, fresh);
    layout::bodies.insert(writer, fresh.serial, body);
    layout::serial_by_id.put(writer, id_key({fresh.to, fresh.id}), fresh.serial);
    file_message(change, fresh);
    queue_arrival_calls(change, fresh, body);
    note_arrival(change, fresh);
    return std::nullopt;
}

void update_message(store::Writer& writer, Message& message) {
    // A recipient's failure text may be clinical, so it is erased with the content.
    if (message.delivery.failure && !message.has_content()) {
        message.delivery.failure->text.clear();
    }
    layout::messages.put(writer, message.serial, message);
    if (message.in_mailbox && !message.is_new()) {
        layout::unread.erase(writer, key_of(message.to.str(), message.serial));
    }
}

void apply_notice(const Change& change, Message& message, const mdn::Notice& notice) {
    const bool moved = message.delivery.apply(notice, change.now);
    update_message(change.writer, message);
    // A recipient's failure text may be clinical, so only the reason code is audited.
    const auto reason =
        notice.state == mdn::State::Failed ? reason_codes.of(notice.failure.reason) : "";
    const bool fails_ours = moved && message.delivery.failure && message.proof == Proof::Login;
    change.note(moved ? events::status_changed : events::status_late,
                {.target = message.to.str(),
                 .message_id = message.id.str(),
                 .reason = std::string(reason),
                 .detail = std::string(mdn::state_names.of(notice.state)),
                 .transfer = fails_ours ? std::optional(direct_transfer(message, Side::Source))
                                        : std::nullopt});
    if (fails_ours) {
        count_traffic(change, Traffic::Failed);
    }
    // Whoever has the address now must not learn of what its earlier owner has sent.
    if (!moved || message.proof != Proof::Login ||
        is_set_aside(change.writer, message, Party::Sender)) {
        return;
    }
    queue_status_calls(change, message);
    if (fails_ours) {
        tell_sender_of_failure(change, message,
                               message.has_content() ? *message.delivery.failure : notice.failure);
    }
}

// A redelivered failure report must not fail the message again after it was posted anew.
void apply_report(const Change& change, Message& message, const mdn::Notice& notice,
                  const Bytes& digest) {
    if (std::ranges::count(message.failure_reports, digest) > 0) {
        note_about(change, events::status_late, message, "a failure that was reported before");
        return;
    }
    if (notice.state == mdn::State::Failed && !message.delivery.is_final()) {
        message.failure_reports.push_back(digest);
    }
    apply_notice(change, message, notice);
}

Signer describe_signer(const certs::Certificates& path) {
    return {path.front().subject(), path.front().fingerprint(), path.back().subject(),
            path.back().fingerprint()};
}

void note_about(const Change& change, const Event& event, const Message& message,
                std::string detail) {
    change.note(
        event,
        {.target = message.to.str(), .message_id = message.id.str(), .detail = std::move(detail)});
}

}  // namespace hisp::core
