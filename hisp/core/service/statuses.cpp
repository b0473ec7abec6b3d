#include "hisp/core/service/statuses.h"

#include <algorithm>

#include "base/crypto.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/report_check.h"
#include "hisp/core/outbound/delivery_jobs.h"
#include "hisp/core/outbound/layout.h"
#include "hisp/core/outbound/operations.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/service/posting.h"
#include "hisp/core/trust/trust.h"
#include "hisp/core/trust/verification.h"
#include "mime/outline.h"
#include "smime/envelope.h"
#include "store/store.h"

namespace hisp::core {
namespace {

// Anybody may send a sealed status, so one client gets only a share of a message's limit.
constexpr std::size_t max_sealed_statuses = 64;
constexpr std::ptrdiff_t max_sealed_statuses_per_client = 8;

/// Changes the message as it is stored at that moment.
/// Returns true if the sender's HISP is to be told.
using Edit = std::function<bool(const Change&, Message&)>;

bool is_recipient(store::Reader& reader, const Caller& caller, const Message& message) {
    return caller.acts_for(reader, message.to) && is_open_to(reader, message, Party::Recipient);
}

Message require_received(const Statuses::Rooms& rooms, const Caller& caller,
                         const MessageName& name) {
    caller.require_login();
    return rooms.store.read([&](store::Reader& reader) {
        auto message = find_message(reader, name);
        if (!message) {
            throw no_such_message();
        }
        if (!is_recipient(reader, caller, *message)) {
            throw no_such_message().because(
                Error(Reason::Forbidden, "Only the recipient may set a status."));
        }
        return std::move(*message);
    });
}

/// Runs `edit` on the stored message, and leaves the result in `message`.
bool edit_stored(const Change& change, Message& message, const Edit& edit) {
    auto stored = layout::messages.get(change.writer, message.serial);
    if (!stored) {
        throw no_such_message();
    }
    message = std::move(*stored);
    return edit(change, message);
}

Task<StatusUpdate> edit_here(const Statuses::Rooms& rooms, const Caller& caller, Message message,
                             const Edit& edit) {
    co_await rooms.store.write([&](store::Writer& writer) {
        edit_stored(caller.change_in(writer, rooms.clock), message, edit);
    });
    StatusUpdate update{std::move(message)};
    co_return update;
}

/// Applies `edit` and sends the new status to the sender's HISP. `sealed` is the recipient's own
/// sealed status; if it is empty, this server writes and seals one.
Task<StatusUpdate> edit_and_forward(const Statuses::Rooms& rooms, const Caller& caller,
                                    Message message, const Edit& edit, std::string_view sealed,
                                    WaitMode wait_mode) {
    const auto deadline = deadline_for(wait_mode, rooms.clock, rooms.settings);
    const auto job = new_job(status_jobs, message.from.domain().str(), rooms.clock.now());
    DeliveryPayload payload{.message = message.serial,
                            .sealed_by_user = !sealed.empty(),
                            .operation = new_operation_id(job.created)};
    bool forwarded = false;
    const std::function<bool(store::Writer&)> step = [&](store::Writer& writer) {
        forwarded = edit_stored(caller.change_in(writer, rooms.clock), message, edit);
        if (forwarded) {
            payload.failure_text = message.delivery.failure.value_or(mdn::Failure()).text;
            layout::delivery_payloads.put(writer, job.id, payload);
            insert_operation(writer, payload.operation, rooms.clock.read().cautious());
        }
        if (forwarded && payload.sealed_by_user) {
            layout::job_attachments.insert(writer, job.id, sealed);
        }
        return forwarded;
    };
    const auto ticket = co_await rooms.queue.submit(job, step);
    const auto outcome = co_await ticket.outcome_by(deadline);

    StatusUpdate update{std::move(message)};
    if (forwarded && (!outcome || outcome->is_postponed())) {
        update.pending = payload.operation;
    } else if (outcome && outcome->failure) {
        throw Error(*outcome->failure);
    }
    co_return update;
}

// Whatever a sealed status says, the recipient who wrote it has the message.
void mark_answered(const Change& change, Message& message) {
    message.answered_sealed = true;
    apply_notice(change, message, {mdn::State::Delivered});
}

void keep_sealed(const Change& change, Message& message, std::string_view sealed) {
    const Bytes digest{sha256(sealed)};
    auto& kept = message.sealed_statuses;
    if (std::ranges::count(kept, digest, &SealedStatus::digest) > 0) {
        return;
    }
    if (kept.size() >= max_sealed_statuses ||
        std::ranges::count(kept, change.actor.client, &SealedStatus::client) >=
            max_sealed_statuses_per_client) {
        throw Error(Reason::TooManyStatuses, "The message has as many sealed statuses as it may.");
    }
    // No sealed status replaces another, because we cannot tell the real one from a forgery.
    kept.push_back({digest, change.actor.client});
    layout::sealed_statuses.put(
        change.writer, key_of(message.serial, std::to_string(message.sealed_statuses.size())),
        sealed);
    update_message(change.writer, message);
    note_about(change, events::status_kept_sealed, message);
}

struct VerifiedReport {
    mdn::Notice notice;
    Bytes digest;
};

Task<VerifiedReport> verify_report(const Statuses::Rooms& rooms, const mime::Entity& sealed,
                                   const Message& message) {
    const auto opened = co_await open_sealed(rooms.trust, sealed, message.from, Expected::Report);
    try {
        const VerifiedReport report{rooms.store.read([&](store::Reader& reader) {
                                        return notice_in_signed_report(reader, opened, message);
                                    }),
                                    {sha256(opened.signed_part())}};
        co_return report;
    } catch (const Error& cause) {
        throw cause.is_server_fault() ? cause : not_verified(cause);
    }
}

Task<StatusUpdate> put_sealed(const Statuses::Rooms& rooms, const Caller& caller,
                              const MessageName& name, std::string_view bytes, WaitMode wait_mode) {
    const auto sealed = mime::Entity::parse(bytes);
    const auto found =
        rooms.store.read([&](store::Reader& reader) { return find_message(reader, name); });
    if (!found) {
        throw no_such_message();
    }
    const auto& message = *found;
    const auto [sent_from_here, sender, by_recipient] =
        rooms.store.read([&](store::Reader& reader) {
            return std::tuple(is_hosted(reader, message.from.domain()),
                              find_account(reader, message.from),
                              is_recipient(reader, caller, message));
        });

    if (!sent_from_here) {
        require_received(rooms, caller, name);
        require_enveloped_data(sealed);
        const Edit answer = [](const Change& change, Message& stored) {
            mark_answered(change, stored);
            return true;
        };
        co_return co_await edit_and_forward(rooms, caller, message, answer, bytes, wait_mode);
    }
    Edit edit;
    if (sender && sender->end_to_end) {
        require_sealed_for(rooms.trust, sealed, *sender);
        edit = [bytes, answered = by_recipient](const Change& change, Message& stored) {
            keep_sealed(change, stored, bytes);
            if (answered) {
                mark_answered(change, stored);
            }
            return false;
        };
    } else {
        const auto report = co_await verify_report(rooms, sealed, message);
        edit = [report](const Change& change, Message& stored) {
            apply_report(change, stored, report.notice, report.digest);
            return false;
        };
    }
    co_return co_await edit_here(rooms, caller, message, edit);
}

}  // namespace

Task<StatusUpdate> Statuses::set(const Caller& caller, const MessageName& name,
                                 const mdn::Notice& notice, WaitMode wait_mode) {
    auto message = require_received(rooms_, caller, name);
    const auto [recipient, sent_from_here] = rooms_.store.read([&](store::Reader& reader) {
        return std::pair(require_account(reader, message.to),
                         is_hosted(reader, message.from.domain()));
    });
    // Setting the same state again tells the sender again, which is the remedy after a refusal.
    const Edit edit = [&](const Change& change, Message& stored) {
        apply_notice(change, stored, notice);
        return stored.delivery.state() == notice.state;
    };
    // Only Direct has statuses. By other protocols, an application answers with a message of its
    // own.
    if (sent_from_here || message.transfer_kind != direct_message) {
        co_return co_await edit_here(rooms_, caller, std::move(message), edit);
    }
    if (recipient.end_to_end) {
        throw Error(Reason::EndToEndOnly,
                    "{} is an end-to-end address, so its key is not here. Seal the status "
                    "yourself, as with `hisp smime seal`.",
                    message.to.str());
    }
    co_return co_await edit_and_forward(rooms_, caller, std::move(message), edit,
                                        std::string_view(), wait_mode);
}

Task<StatusUpdate> Statuses::put_report(const Caller& caller, const MessageName& name,
                                        std::string bytes, WaitMode wait_mode) {
    const auto report = mime::without_file_prefix(bytes);
    const auto headers = mime::Entity::parse_leniently(report);
    if (is_to_be_opened(caller, headers)) {
        co_return co_await put_sealed(rooms_, caller, name, report, wait_mode);
    }
    const auto notice = notice_in_plain_report(report, require_received(rooms_, caller, name));
    co_return co_await set(caller, name, notice, wait_mode);
}

std::optional<Operation> Statuses::pending_update(std::string_view id) {
    return rooms_.store.read([&](store::Reader& reader) { return find_operation(reader, id); });
}

}  // namespace hisp::core
