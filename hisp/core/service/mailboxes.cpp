#include "hisp/core/service/mailboxes.h"

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/mailbox_access.h"
#include "hisp/core/mailstore/boxes.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "mdn/rest_status.h"
#include "store/store.h"

namespace hisp::core {
namespace {

Message require_visible(store::Reader& reader, const Caller& caller, const MessageName& name) {
    caller.require_login();
    auto message = find_message(reader, name);
    if (!message || !message->has_content()) {
        throw no_such_message();
    }
    const auto sent_it_without_login = [&] {
        const auto account = require_account(reader, message->from);
        return message->sender_serial ? *message->sender_serial == account.owner_serial
                                      : message->from_here && account.owner_serial.empty() &&
                                            account.created <= message->created();
    };
    const bool as_sender = caller.acts_for(reader, message->from) &&
                           (is_open_to(reader, *message, Party::Sender) || sent_it_without_login());
    if (!as_sender &&
        !(caller.acts_for(reader, message->to) && is_open_to(reader, *message, Party::Recipient))) {
        throw no_such_message().because(
            Error(Reason::Forbidden, "The message is somebody else's."));
    }
    return std::move(*message);
}

}  // namespace

Error no_such_message() {
    return {Reason::NotFound,
            "You have no such message. Check the recipient's address and the id."};
}

void Mailboxes::require_access(const Caller& caller, const Address& mailbox) {
    store_.read([&](store::Reader& reader) { require_mailbox(reader, caller, mailbox); });
}

std::vector<MailboxSummary> Mailboxes::summaries(const Caller& caller) {
    return store_.read([&](store::Reader& reader) {
        std::vector<MailboxSummary> found;
        for (const auto& account : mailboxes_of(reader, caller)) {
            found.push_back(
                {account, state_of(reader, account.address), usage_of(reader, account.address)});
        }
        return found;
    });
}

std::vector<ListedMessage> Mailboxes::with_copies(const Address& mailbox,
                                                  const std::vector<Message>& messages) {
    return store_.read([&](store::Reader& reader) {
        std::vector<ListedMessage> listed;
        for (const auto& message : messages) {
            const bool has_sent_it = message.from == mailbox && is_held_by(message, Party::Sender);
            listed.push_back({message, has_sent_it ? copies_of(reader, mailbox, message.id)
                                                   : std::vector<Message>()});
        }
        return listed;
    });
}

std::vector<Address> Mailboxes::correspondents(const Caller& caller, const Address& mailbox) {
    return store_.read([&](store::Reader& reader) {
        require_mailbox(reader, caller, mailbox);
        return correspondents_of(reader, mailbox);
    });
}

Task<Page> Mailboxes::list(const Caller& caller, const Address& address, const PageQuery& query) {
    caller.require_login();
    auto page = store_.read([&](store::Reader& reader) {
        require_mailbox(reader, caller, address);
        return read_page(reader, address, query);
    });
    if (!page.messages.empty()) {
        const AuditRecord record{.target = address.str(),
                                 .detail = fmt::format("{} listed", page.messages.size())};
        co_await store_.write([&](store::Writer& writer) {
            caller.change_in(writer, clock_).note(events::mailbox_listed, record);
        });
    }
    co_return page;
}

Task<Fetched> Mailboxes::fetch(const Caller& caller, const MessageName& name) {
    auto fetched = store_.read([&](store::Reader& reader) {
        auto message = require_visible(reader, caller, name);
        auto body = layout::bodies.get(reader, message.serial);
        return Fetched{std::move(message), std::move(body)};
    });
    co_await store_.write([&](store::Writer& writer) {
        note_about(caller.change_in(writer, clock_), events::message_fetched, fetched.message);
    });
    co_return fetched;
}

Task<Status> Mailboxes::read_status(const Caller& caller, const MessageName& name) {
    auto status = store_.read([&](store::Reader& reader) {
        auto message = require_visible(reader, caller, name);
        auto job = message.job.empty() ? std::nullopt : layout::jobs.get(reader, message.job);
        return Status{std::move(message), std::move(job)};
    });
    const auto& failure = status.message.delivery.failure;
    if ((failure && failure->reason == Reason::RecipientFailed) ||
        !status.message.sealed_statuses.empty()) {
        co_await store_.write([&](store::Writer& writer) {
            note_about(caller.change_in(writer, clock_), events::status_fetched, status.message);
        });
    }
    co_return status;
}

Task<std::string> Mailboxes::read_status_report(const Caller& caller, const MessageName& name,
                                                std::optional<std::uint64_t> sealed) {
    const auto status = co_await read_status(caller, name);
    const auto& message = status.message;
    co_return store_.read([&](store::Reader& reader) {
        const auto kept =
            caller.acts_for(reader, message.from) ? message.sealed_statuses.size() : 0;
        const auto number = sealed.value_or(kept);
        if (number > kept) {
            throw Error(Reason::NotFound, "The message has {} sealed statuses for you.", kept);
        }
        return number == 0 ? mdn::write_rest_status(message.original(), message.delivery,
                                                    message.delivery.updated())
                           : layout::sealed_statuses.get(
                                 reader, key_of(message.serial, std::to_string(number)));
    });
}

}  // namespace hisp::core
