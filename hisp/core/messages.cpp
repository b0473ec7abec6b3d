#include "hisp/core/messages.h"

#include <algorithm>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/failure_notices.h"
#include "hisp/core/layout.h"
#include "hisp/core/transfer.h"

namespace hisp::core {
namespace {

// An id may be longer than a key.
std::string id_key(const MessageName& name) {
    return layout::serial_by_id.stored(sha256(key_of(name.recipient.str(), name.id.str())));
}

void erase_message(store::Writer& writer, const Message& message) {
    layout::messages.erase(writer, message.serial);
    layout::bodies.erase(writer, message.serial);
    layout::parcels.erase(writer, message.serial);
    for (std::size_t number = 1; number <= message.sealed_statuses.size(); ++number) {
        layout::sealed_statuses.erase(writer, key_of(message.serial, std::to_string(number)));
    }
    layout::inbox.erase(writer, key_of(message.to.str(), message.serial));
    layout::unread.erase(writer, key_of(message.to.str(), message.serial));
    layout::sent.erase(writer, key_of(message.from.str(), message.serial));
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
    change.note(message.proof == Proof::Login ? Event::MessageSubmitted : Event::MessageReceived,
                record);
}

const Index& index_of(Box box) {
    switch (box) {
        case Box::New:
            return layout::unread;
        case Box::Inbox:
            return layout::inbox;
        case Box::Sent:
            break;
    }
    return layout::sent;
}

}  // namespace

std::optional<Message> find_message(store::Reader& reader, const MessageName& name) {
    const auto serial = reader.get(id_key(name));
    return serial ? layout::messages.get(reader, *serial) : std::nullopt;
}

std::optional<Message> find_original(store::Reader& reader, const Message& fresh) {
    auto stored = find_message(reader, {fresh.to, fresh.id});
    if (!stored) {
        return std::nullopt;
    }
    const bool same_sender = stored->from == fresh.from;
    const bool same_content = same_sender && stored->digest == fresh.digest;
    const bool failed = stored->delivery.state() == mdn::State::Failed;
    // A source that has not heard of the recipient's refusal is retrying, not posting again.
    const bool retried = stored->envelope && stored->envelope == fresh.envelope;
    if (same_content && (!failed || retried)) {
        return stored;
    }
    // If a mailbox may have the old content, its receipt would pass for that of the new.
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
        change.note(Event::MessageRepeated, *original);
        return original;
    }
    if (const auto failed = find_message(writer, {fresh.to, fresh.id})) {
        erase_message(writer, *failed);
        fresh.failure_reports = failed->failure_reports;
        fresh.may_have_arrived = failed->may_have_arrived || !failed->job.empty();
    }
    layout::messages.put(writer, fresh.serial, fresh);
    layout::bodies.put(writer, fresh.serial, body);
    writer.put(id_key({fresh.to, fresh.id}), fresh.serial);
    if (fresh.in_mailbox) {
        layout::inbox.add(writer, key_of(fresh.to.str(), fresh.serial));
        layout::unread.add(writer, key_of(fresh.to.str(), fresh.serial));
    }
    // Not for a signature: that was judged by the recipient's anchors, not by the sender's.
    if (fresh.proof == Proof::Login) {
        layout::sent.add(writer, key_of(fresh.from.str(), fresh.serial));
    }
    note_arrival(change, fresh);
    return std::nullopt;
}

void update_message(store::Writer& writer, const Message& message) {
    layout::messages.put(writer, message.serial, message);
    if (message.in_mailbox && !message.is_new()) {
        layout::unread.erase(writer, key_of(message.to.str(), message.serial));
    }
}

void apply_notice(const Change& change, Message& message, const mdn::Notice& notice) {
    const bool moved = message.delivery.apply(notice, change.now);
    update_message(change.writer, message);
    // A recipient's words on a failure may be clinical, so only the code is noted.
    const auto reason =
        notice.state == mdn::State::Failed ? reason_codes.of(notice.failure.reason) : "";
    const bool fails_ours = moved && message.delivery.failure && message.proof == Proof::Login;
    change.note(moved ? Event::StatusChanged : Event::StatusLate,
                {.target = message.to.str(),
                 .message_id = message.id.str(),
                 .reason = std::string(reason),
                 .detail = std::string(mdn::state_names.of(notice.state)),
                 .transfer = fails_ours ? std::optional(direct_transfer(message, Side::Source))
                                        : std::nullopt});
    if (fails_ours) {
        tell_sender_of_failure(change, message, *message.delivery.failure);
    }
}

// A failure that comes again must not fail the message a second time after it was posted anew.
void apply_report(const Change& change, Message& message, const mdn::Notice& notice,
                  const Bytes& digest) {
    if (std::ranges::count(message.failure_reports, digest) > 0) {
        change.note(Event::StatusLate, message, "a failure that was reported before");
        return;
    }
    if (notice.state == mdn::State::Failed && !message.delivery.is_final()) {
        message.failure_reports.push_back(digest);
    }
    apply_notice(change, message, notice);
}

Page read_page(store::Reader& reader, const Address& address, const PageQuery& query) {
    const auto& index = index_of(query.box);
    auto range = index.range(key_of(address.str()));
    if (!query.before.empty()) {
        range.until = range.from + query.before;
    }
    Page page;
    for (const auto& key : index.keys(reader, range, store::Order::Descending, query.limit + 1)) {
        page.has_more = page.messages.size() == query.limit;
        if (!page.has_more) {
            page.messages.push_back(layout::messages.get(reader, cut(key, '\0').second).value());
        }
    }
    return page;
}

Signer describe_signer(const certs::Certificates& path) {
    return {path.front().subject(), path.front().fingerprint(), path.back().subject(),
            path.back().fingerprint()};
}

}  // namespace hisp::core
