
#include "base/ids.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/mailbox_access.h"
#include "hisp/core/mailstore/filing.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/mailboxes.h"
#include "store/store.h"

namespace hisp::core {
namespace {

bool holds(store::Reader& reader, const Address& mailbox, const Message& message, Party party) {
    return (party == Party::Sender ? message.from : message.to) == mailbox &&
           is_open_to(reader, message, party);
}

std::vector<Message> sent_copies(store::Reader& reader, const Address& mailbox,
                                 const Message& message) {
    return holds(reader, mailbox, message, Party::Sender)
               ? copies_of(reader, message.from, message.id)
               : std::vector<Message>();
}

Message require_held(store::Reader& reader, const Caller& caller, const MailboxEntry& entry) {
    require_mailbox(reader, caller, entry.mailbox);
    auto message =
        entry.serial.size() == serial_length ? find_by_serial(reader, entry.serial) : std::nullopt;
    if (!message || !(holds(reader, entry.mailbox, *message, Party::Sender) ||
                      holds(reader, entry.mailbox, *message, Party::Recipient))) {
        throw Error(Reason::NotFound,
                    "This mailbox has no such message. It may have been deleted.");
    }
    return std::move(*message);
}

}  // namespace

Message Mailboxes::record_of(const Caller& caller, const MailboxEntry& entry) {
    return store_.read([&](store::Reader& reader) { return require_held(reader, caller, entry); });
}

Task<Fetched> Mailboxes::fetch(const Caller& caller, const MailboxEntry& entry) {
    const auto message = record_of(caller, entry);
    const MessageName name{message.to, message.id};
    co_return co_await fetch(caller, name);
}

Task<std::vector<Status>> Mailboxes::read_statuses(const Caller& caller,
                                                   const MailboxEntry& entry) {
    const auto copies = store_.read([&](store::Reader& reader) {
        return sent_copies(reader, entry.mailbox, require_held(reader, caller, entry));
    });
    std::vector<Status> statuses;
    for (const auto& copy : copies) {
        const MessageName name{copy.to, copy.id};
        auto status = co_await read_status(caller, name);
        statuses.push_back(std::move(status));
    }
    co_return statuses;
}

Task<> Mailboxes::archive(const Caller& caller, const MailboxEntry& entry, bool archived) {
    co_await store_.write([&](store::Writer& writer) {
        auto message = require_held(writer, caller, entry);
        if (!holds(writer, entry.mailbox, message, Party::Recipient)) {
            throw Error(Reason::InvalidArgument,
                        "Only a message that was received can be archived.");
        }
        set_archived(writer, message, archived);
    });
}

Task<> Mailboxes::remove(const Caller& caller, const MailboxEntry& entry,
                         std::optional<Party> party) {
    co_await store_.write([&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        auto message = require_held(writer, caller, entry);
        if (party && !holds(writer, entry.mailbox, message, *party)) {
            throw Error(Reason::NotFound, "That box has no such message.");
        }
        if (party != Party::Sender && holds(writer, entry.mailbox, message, Party::Recipient)) {
            discard(change, message, Party::Recipient);
            return;
        }
        for (auto& copy : sent_copies(writer, entry.mailbox, message)) {
            if (!copy.job.empty()) {
                throw Error(
                    Reason::InvalidArgument,
                    "It is still on its way to {}. Delete it once it has arrived or failed.",
                    copy.to.str());
            }
            discard(change, copy, Party::Sender);
        }
    });
}

}  // namespace hisp::core
