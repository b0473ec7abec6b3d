#include "hisp/core/service/message_steps.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/filing.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/registry/accounts.h"
#include "mime/compose.h"

namespace hisp::core {

std::optional<Message> stored_message(Snapshot snapshot, const std::string& serial) {
    return layout::messages.get(snapshot, serial);
}

std::string stored_body(Snapshot snapshot, const Message& message) {
    return layout::bodies.get(snapshot, message.serial);
}

Account recipient_account(Snapshot snapshot, const Address& address) {
    return require_recipient(snapshot, address);
}

void require_some_room(Snapshot snapshot, const Address& mailbox) {
    require_room(snapshot, mailbox, 1);
}

void mark_as_sent(const Change& change, const std::string& serial) {
    auto message = layout::messages.get(change.writer, serial);
    if (message && message->delivery.state() == mdn::State::Queued) {
        apply_notice(change, *message, {mdn::State::Sent});
    }
}

void conclude_sending(const Change& change, const std::string& serial, const Outcome& outcome,
                      bool is_in_doubt) {
    auto message = layout::messages.get(change.writer, serial);
    if (!message) {
        return;
    }
    message->job.clear();
    // Once the recipient's own system has acknowledged the message, a later error does not fail it.
    if (outcome.failure && message->delivery.state() == mdn::State::Accepted) {
        update_message(change.writer, *message);
        note_about(change, events::status_late, *message, "an error after the acknowledgment");
        return;
    }
    mdn::Notice notice{outcome.handover.confirmed ? mdn::State::Accepted : mdn::State::Sent};
    if (outcome.failure) {
        notice = mdn::Notice::failed(*outcome.failure);
        notice.failure.text += is_in_doubt ? " It may have arrived all the same." : "";
    }
    message->may_have_arrived |= !outcome.failure || is_in_doubt;
    apply_notice(change, *message, notice);
}

void reply_from_server(const Change& change, const Message& request, const std::string& subject,
                       const std::string& text) {
    put_own_notice(change, request.from, [&](const Address& from, const MessageId& id) {
        return mime::compose({from, {{request.from}}, subject, id, change.now, request.id}, {text});
    });
}

}  // namespace hisp::core
