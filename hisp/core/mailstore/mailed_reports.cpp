#include "hisp/core/mailstore/mailed_reports.h"

#include "base/bytes.h"
#include "base/crypto.h"
#include "base/ids.h"
#include "certs/binding.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/notice_timeouts.h"
#include "hisp/core/mailstore/report_check.h"
#include "mdn/direct_notice.h"
#include "mime/headers.h"

namespace hisp::core {

void apply_mailed_report(const Change& change, const Address& sender, const smime::Opened& opened) {
    std::vector<ReportMatch> matches;
    try {
        matches = match_signed_report(change.writer, sender, opened);
    } catch (const Error& fault) {
        if (fault.temporary()) {
            throw;
        }
        change.note(events::status_unmatched,
                    {.target = sender.str(),
                     .reason = std::string(fault.code()),
                     .detail = fmt::format("from {}: {}", opened.sender.str(), fault.detail())});
    }
    const Bytes digest{sha256(opened.signed_part())};
    for (const auto& [matched, outcome] : matches) {
        // The message is read again, because a DSN may name one recipient twice.
        auto message = layout::messages.get(change.writer, matched.serial).value();
        const bool overtakes = message.delivery.state() == mdn::State::Queued;
        apply_report(change, message, mdn::direct_notice(outcome), digest);
        // The wait for notifications begins here, as the hand-over's result may never be recorded.
        if (overtakes) {
            await_notice(change, message);
        }
    }
}

void apply_bounce(const Change& change, const Address& sender, const mdn::Report& bounce) {
    auto message = find_by_envelope_id(change.writer, bounce.envelope_id);
    if (!message || message->from != sender) {
        throw Error(
            Reason::NotEncrypted,
            "The report is not sealed, and has no envelope id of a message sent from here.");
    }
    // The recipient's signed report outweighs a relay's, and a relay cannot confirm anything. Any
    // recipient in the DSN counts: the envelope had only one, which a relay may have rewritten.
    for (const auto& outcome : bounce.outcomes) {
        if (outcome.disposition == mdn::Disposition::Failed &&
            message->delivery.furthest() <= mdn::State::Sent) {
            const Error failure(Reason::PeerRefused, "A mail server on the way gave it back: {}",
                                outcome.error_text);
            apply_notice(change, *message, mdn::Notice::failed(failure));
            return;
        }
    }
    note_about(change, events::status_late, *message, "a carrier's report that changes nothing");
}

}  // namespace hisp::core
