#include "hisp/core/outbound/delivery_jobs.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/notice_timeouts.h"
#include "hisp/core/outbound/layout.h"
#include "hisp/core/outbound/operations.h"
#include "hisp/core/outbound/records.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/domains.h"

namespace hisp::core {
namespace {

mdn::Notice failure_notice(const Error& failure, bool earlier_attempt_in_doubt) {
    auto notice = mdn::Notice::failed(failure);
    if (earlier_attempt_in_doubt) {
        notice.failure.text += " An earlier attempt may have arrived all the same.";
    }
    return notice;
}

void conclude_message(const Change& change, Message message, const Job& job,
                      const Outcome& outcome) {
    // A repeat needs no room, so a mailbox that was still full at the end has no earlier copy.
    const bool had_no_room =
        outcome.failure && outcome.failure->root_cause().reason() == Reason::MailboxFull;
    const auto failure =
        had_no_room ? std::optional(outcome.failure->root_cause()) : outcome.failure;
    // The recipient's status may have overtaken the peer's response, and then it takes precedence.
    const bool overtaken = message.delivery.state() > mdn::State::Sent;
    const bool never_left = !message.seal && !message.sealed;
    const bool refused = failure && (never_left || (failure->reason() != Reason::GaveUp &&
                                                    failure->reason() != Reason::Cancelled));
    const bool in_doubt =
        !had_no_room && (message.may_have_arrived || (job.attempts > 1 && !never_left));
    message.may_have_arrived =
        in_doubt || overtaken || !refused || failure->reason() == Reason::MessageIdInUse;
    message.job.clear();
    if (!failure || overtaken || !message.may_have_arrived) {
        layout::seal_parameters.erase(change.writer, message.serial);
        message.seal.reset();
    }
    if (overtaken) {
        update_message(change.writer, message);
    } else if (failure) {
        apply_notice(change, message, failure_notice(*failure, refused && in_doubt));
    } else {
        apply_notice(change, message,
                     {outcome.handover.confirmed ? mdn::State::Accepted : mdn::State::Sent});
    }
    if (outcome.handover.notice_due) {
        await_notice(change, message);
    }
}

bool has_sealed_status(Snapshot snapshot, const Job& job) {
    return layout::delivery_payloads.get(snapshot, job.id).value().sealed_by_user;
}

void conclude_status(const Change& change, Message message, const Outcome& outcome) {
    if (outcome.failure) {
        note_about(change, events::status_not_forwarded, message, outcome.failure->detail());
        return;
    }
    // A source that has heard from the recipient retries no more, but a mail relay may.
    if (!message.came_as_mail()) {
        message.seal_digest.reset();
        update_message(change.writer, message);
    }
    note_about(
        change, events::status_forwarded, message,
        "to " + message.from.str() +
            (message.notify && message.came_as_mail() ? " or, as it asks, " + message.notify->str()
                                                      : ""));
}

}  // namespace

const Declared<JobKind> message_jobs({KindName<JobKind>("message"),
                                      layout::delivery_payloads.name()});
const Declared<JobKind> status_jobs({KindName<JobKind>("status"), layout::delivery_payloads.name(),
                                     has_sealed_status});

bool queue_receipts(const Change& change, const Message& message, Receipts receipts) {
    if (message.sealed || is_hosted(change.writer, message.from.domain())) {
        return false;
    }
    DeliveryPayload payload{.message = message.serial};
    const auto state = message.delivery.state();
    if (receipts == Receipts::ByMail) {
        payload.reports = {mdn::State::Accepted};
        if (message.receipt == mdn::State::Delivered) {
            payload.reports.push_back(mdn::State::Delivered);
        }
        if (state > payload.reports.back()) {
            payload.reports.push_back(state);
        }
    } else if (state == mdn::State::Accepted) {
        return false;
    }
    const auto job = new_job(status_jobs, message.from.domain().str(), change.now);
    insert_job(change.writer, job);
    layout::delivery_payloads.put(change.writer, job.id, payload);
    return true;
}

void conclude_delivery(const Change& change, const Job& job, const Outcome& outcome) {
    const auto payload = layout::delivery_payloads.get(change.writer, job.id).value();

    if (!payload.operation.empty()) {
        finish_operation(change.writer, payload.operation, outcome.failure);
    }
    if (auto message = layout::messages.get(change.writer, payload.message)) {
        job.kind == message_jobs.name ? conclude_message(change, std::move(*message), job, outcome)
                                      : conclude_status(change, std::move(*message), outcome);
    }
}

}  // namespace hisp::core
