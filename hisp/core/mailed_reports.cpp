#include "hisp/core/mailed_reports.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "certs/binding.h"
#include "hisp/core/layout.h"
#include "hisp/core/messages.h"
#include "hisp/core/notice_timeouts.h"
#include "mdn/direct_notice.h"
#include "mime/headers.h"

namespace hisp::core {
namespace {

Error unmatched(std::string_view fault) {
    return {Reason::WrongReport, "The report {}.", fault};
}

// A domain's certificate signs for all its users, and none of them may speak for another.
bool speaks_for(const smime::Opened& opened, const mdn::Report& report, const Address& recipient) {
    const auto& name = opened.sender.local_part();
    return opened.sender == recipient ||
           (report.is_dsn && (name == "postmaster" || name == "mailer-daemon") &&
            certs::binding_of(opened.signer_path.front(), recipient) != certs::Binding::None);
}

struct Match {
    Message message;
    mdn::Notice notice;
};

std::vector<Match> match(store::Reader& reader, const Address& sender,
                         const smime::Opened& opened) {
    const auto signed_headers = mime::Entity::parse_leniently(opened.signed_part());
    // Whoever got a report on a message of their own with this id could encrypt it again to us.
    if (signed_headers.has("To") && !mime::recipients_of(signed_headers).includes(sender)) {
        throw unmatched("is addressed to another sender");
    }
    const auto report = mdn::read_report(opened.signed_part());
    const auto id = MessageId::try_parse(report.original_message_id.value_or(""));
    std::vector<Match> matches;
    for (const auto& outcome : report.outcomes) {
        const auto recipient = outcome.recipient.value_or(opened.sender);
        auto message = id ? find_message(reader, {recipient, *id}) : std::nullopt;
        // Disposition-Notification-To may have named a colleague, who has the same anchors.
        const bool is_for_us =
            message && (message->from == sender ||
                        (signed_headers.has("To") && message->from.domain() == sender.domain()));
        if (is_for_us && speaks_for(opened, report, recipient) &&
            (outcome.recipient || signed_headers.has("From"))) {
            matches.push_back({std::move(*message), mdn::direct_notice(outcome)});
        }
    }
    if (matches.empty()) {
        throw unmatched("names no message to an address that its signer speaks for");
    }
    return matches;
}

}  // namespace

void apply_mailed_report(const Change& change, const Address& sender, const smime::Opened& opened) {
    std::vector<Match> matches;
    try {
        matches = match(change.writer, sender, opened);
    } catch (const Error& fault) {
        if (fault.temporary()) {
            throw;
        }
        change.note(Event::StatusUnmatched,
                    {.target = sender.str(),
                     .reason = std::string(fault.code()),
                     .detail = fmt::format("from {}: {}", opened.sender.str(), fault.detail())});
    }
    const Bytes digest{sha256(opened.signed_part())};
    for (const auto& [matched, notice] : matches) {
        // Read again, because a DSN may name one recipient twice.
        auto message = layout::messages.get(change.writer, matched.serial).value();
        const bool overtakes = message.delivery.state() == mdn::State::Queued;
        apply_report(change, message, notice, digest);
        // The hand-over, which would have begun the wait, may never be heard of.
        if (overtakes) {
            await_notice(change, message);
        }
    }
}

void apply_bounce(const Change& change, const Address& sender, const mdn::Report& bounce) {
    const auto serial = std::string_view(bounce.envelope_id).substr(0, serial_length);
    auto message = layout::messages.get(change.writer, serial);
    if (!message || message->envelope_id.empty() || message->from != sender ||
        !equals_in_constant_time(message->envelope_id, bounce.envelope_id)) {
        throw Error(
            Reason::NotEncrypted,
            "The report is not sealed, and has no envelope id of a message sent from here.");
    }
    // The recipient's own signed word outweighs a carrier's, and a carrier cannot confirm anything.
    // Any recipient counts: the envelope had only one, which a relay may have rewritten.
    for (const auto& outcome : bounce.outcomes) {
        if (outcome.disposition == mdn::Disposition::Failed &&
            message->delivery.furthest() <= mdn::State::Sent) {
            const Error failure(Reason::PeerRefused, "A mail server on the way gave it back: {}",
                                outcome.error_text);
            apply_notice(change, *message, mdn::Notice::failed(failure));
            return;
        }
    }
    change.note(Event::StatusLate, *message, "a carrier's report that changes nothing");
}

}  // namespace hisp::core
