#include "hisp/core/mailstore/filing.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/patient_index.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"

namespace hisp::core {
namespace {

void take_out(store::Writer& writer, const Message& message, Party party) {
    if (!is_held_by(message, party)) {
        return;
    }
    if (party == Party::Sender) {
        for (const auto& index : {layout::sent, layout::former_sent}) {
            index.erase(writer, key_of(message.from.str(), message.serial));
        }
        layout::copies.erase(writer, copy_key(message.from, message.id, message.serial));
        return;
    }
    const auto& usage = is_set_aside(writer, message, party) ? layout::former_usage : layout::usage;
    for (const auto& index : {layout::inbox, layout::archive, layout::unread, layout::former_inbox,
                              layout::former_archive, layout::former_unread}) {
        index.erase(writer, key_of(message.to.str(), message.serial));
    }
    usage.add(writer, message.to.str(), -static_cast<std::int64_t>(message.size));
}

void erase_content(store::Writer& writer, const Message& message) {
    layout::bodies.erase(writer, message.serial);
    forget_patients(writer, message.serial);
    layout::seal_parameters.erase(writer, message.serial);
    for (std::size_t number = 1; number <= message.sealed_statuses.size(); ++number) {
        layout::sealed_statuses.erase(writer, key_of(message.serial, std::to_string(number)));
    }
}

}  // namespace

void require_room(store::Reader& reader, const Address& mailbox, std::uint64_t size) {
    const auto account = find_account(reader, mailbox);
    if (account && account->quota > 0 &&
        layout::usage.get(reader, mailbox.str()) + size > account->quota) {
        throw Error(Reason::MailboxFull,
                    "The mailbox of {} is full. Its owner has to delete messages, or the operator "
                    "raise its quota.",
                    mailbox.str());
    }
}

void file_message(const Change& change, const Message& message) {
    auto& writer = change.writer;
    if (is_held_by(message, Party::Recipient)) {
        // Our own notices are exempt from the quota, as nothing else tells the user of a failure.
        if (message.proof != Proof::Hisp) {
            require_room(writer, message.to, message.size);
        }
        layout::inbox.add(writer, key_of(message.to.str(), message.serial));
        layout::unread.add(writer, key_of(message.to.str(), message.serial));
        layout::usage.add(writer, message.to.str(), static_cast<std::int64_t>(message.size));
        writer.signal(message.to.str());
    }
    if (is_held_by(message, Party::Sender)) {
        layout::sent.add(writer, key_of(message.from.str(), message.serial));
        layout::copies.add(writer, copy_key(message.from, message.id, message.serial));
    }
    mark_for_indexing(writer, message);
}

void unfile_message(store::Writer& writer, const Message& message) {
    take_out(writer, message, Party::Sender);
    take_out(writer, message, Party::Recipient);
    erase_content(writer, message);
}

void set_archived(store::Writer& writer, Message& message, bool archived) {
    const auto key = key_of(message.to.str(), message.serial);
    (archived ? layout::inbox : layout::archive).erase(writer, key);
    (archived ? layout::archive : layout::inbox).add(writer, key);
    message.archived = archived;
    update_message(writer, message);
}

void discard(const Change& change, Message& message, Party party) {
    take_out(change.writer, message, party);
    (party == Party::Sender ? message.discarded_by_sender : message.discarded_by_recipient) = true;
    if (!message.has_content()) {
        erase_content(change.writer, message);
        message.subject.clear();
        message.seal.reset();
        message.sealed_statuses.clear();
    }
    update_message(change.writer, message);
    note_about(change, events::message_deleted, message,
               party == Party::Sender ? "for its sender" : "for its recipient");
}

}  // namespace hisp::core
