#include "hisp/doors/mhs/outcomes.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/service/job_steps.h"
#include "hisp/core/service/message_steps.h"
#include "hisp/doors/mhs/audit_events.h"
#include "hisp/doors/mhs/errors.h"

namespace hisp::mhs {
namespace {

/// Whether a failed message may still have arrived. If it was sent at all, only a refusal of its
/// one attempt proves that it has not.
bool leaves_doubt(const Transmission& transmission, const core::Outcome& outcome) {
    const bool was_refused = outcome.failure && outcome.failure->reason() == Reason::PeerRefused;
    return transmission.tries + transmission.earlier_tries > (was_refused ? 1 : 0);
}

void report_to_origin(const Node& node, const core::Change& change,
                      const Transmission& transmission, const core::Outcome& outcome) {
    const auto& origin = transmission.origin.value();
    const bool is_owed = transmission.responsibility == Responsibility::Custody;
    const auto responsibility = is_owed ? Responsibility::Report : Responsibility::Once;
    if (!outcome.failure) {
        if (outcome.handover.confirmed && origin.requests.ack_of_party) {
            queue_signal(node, change, responsibility, transmission.carrier,
                         write_acknowledgment(origin.answered_by("Acknowledgment", change.now),
                                              Actor::Party));
        }
        return;
    }
    // Without SyncReply the receiver sends its own errors, so we pass on none of its refusals
    // unless we have custody.
    const auto reason = outcome.failure->reason();
    if (is_owed || (origin.requests.sync_reply && reason == Reason::PeerRefused)) {
        auto header = origin.answered_by("MessageError", change.now);
        header.from = node.settings.intermediary.empty() ? header.from : node.settings.intermediary;
        const ErrorList errors{
            .code = reason == Reason::Expired ? "TimeToLiveExpired" : "DeliveryFailure",
            .description =
                (reason == Reason::PeerRefused ? outcome.failure->detail()
                                               : fmt::format("Delivery to {} has ended ({}).",
                                                             origin.to, outcome.failure->code())) +
                (leaves_doubt(transmission, outcome) ? " It may have arrived all the same." : "")};
        queue_signal(node, change, responsibility, transmission.carrier,
                     write_errors(header, errors));
    }
}

}  // namespace

core::AuditRecord audit_record_of(const Header& header, std::string detail) {
    return {
        .target = address_of_party(header.to).str(),
        .message_id = header.message_id,
        .detail = fmt::format("{} from {}: {}", header.interaction.action, header.from, detail)};
}

core::Job queue_signal(const Node& node, const core::Change& change, Responsibility responsibility,
                       const std::string& carrier, const xml::Element& envelope) {
    Transmission transmission{.responsibility = responsibility, .header = read_header(envelope)};
    transmission.via = node.directory.via_back(transmission.header.to, carrier);
    return queue_transmission(change, transmission, envelope);
}

void tell_outcome(const Node& node, const core::Change& change, const Transmission& transmission,
                  const core::Outcome& outcome) {
    if (transmission.responsibility == Responsibility::Own) {
        core::conclude_sending(change, transmission.message, outcome,
                               leaves_doubt(transmission, outcome));
        return;
    }
    auto record = audit_record_of(
        transmission.header,
        outcome.failure ? outcome.failure->detail() : "taken by " + transmission.next_party());
    record.reason = outcome.failure ? outcome.failure->code() : "";
    change.note(events::ebxml_concluded, record);
    if (transmission.origin && !transmission.header.interaction.is_signal()) {
        report_to_origin(node, change, transmission, outcome);
    }
}

bool settle(const Node& node, const core::Change& change, const Header& answer,
            const std::string& ref_to, const core::Outcome& outcome) {
    const auto sent = find_sent(change, answer.to, ref_to);
    // An intermediary may report a failure, but only the recipient can confirm the arrival.
    const bool may_tell =
        sent && (is_same_party(answer.from, sent->to) ||
                 (is_same_party(answer.from, sent->via) && !outcome.handover.confirmed));
    if (!may_tell) {
        return false;
    }

    auto transmission = find_transmission(change, sent->job);
    if (!transmission || transmission->is_settled) {
        // Nothing will be sent again, so even a Warning is a final failure here.
        const auto final = outcome.is_postponed()
                               ? core::Outcome{.failure = Error(Reason::PeerRefused, "{}",
                                                                outcome.failure->detail())}
                               : outcome;
        if (sent->origin) {
            report_to_origin(node, change,
                             {.responsibility = Responsibility::Custody,
                              .origin = sent->origin,
                              .carrier = sent->carrier},
                             final);
        } else {
            core::conclude_sending(change, sent->message, final, false);
        }
        return true;
    }
    const bool is_enough = outcome.failure || outcome.handover.confirmed ||
                           transmission->header.requests.ack_of_next_hop;
    if (!is_enough || (outcome.is_postponed() && transmission->is_reliable())) {
        return true;
    }
    tell_outcome(node, change, *transmission, outcome);
    transmission->is_settled = true;
    update_transmission(change, sent->job, *transmission);
    core::make_job_due(change, sent->job);
    return true;
}

}  // namespace hisp::mhs
