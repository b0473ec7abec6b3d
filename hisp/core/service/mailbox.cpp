#include "hisp/core/service/mailbox.h"

#include "hisp/core/mailstore/filing.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/service/mailbox_entries.h"
#include "mdn/rest_status.h"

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
        return message->from_tenure ? *message->from_tenure == account.tenure
                                    : message->from_here && account.tenure.empty() &&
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

Task<Page> list_mailbox(Core& core, const Caller& caller, const Address& address,
                        const PageQuery& query) {
    caller.require_login();
    auto page = core.store.read([&](store::Reader& reader) {
        require_mailbox(reader, caller, address);
        return read_page(reader, address, query);
    });
    if (!page.messages.empty()) {
        const AuditRecord record{.target = address.str(),
                                 .detail = fmt::format("{} listed", page.messages.size())};
        co_await core.store.write([&](store::Writer& writer) {
            core.change(writer, caller).note(Event::MailboxListed, record);
        });
    }
    co_return page;
}

Task<Fetched> fetch_message(Core& core, const Caller& caller, const MessageName& name) {
    auto fetched = core.store.read([&](store::Reader& reader) {
        auto message = require_visible(reader, caller, name);
        auto body = layout::bodies.get(reader, message.serial);
        return Fetched{std::move(message), std::move(body)};
    });
    co_await core.store.write([&](store::Writer& writer) {
        core.change(writer, caller).note(Event::MessageFetched, fetched.message);
    });
    co_return fetched;
}

Task<Status> read_status(Core& core, const Caller& caller, const MessageName& name) {
    auto status = core.store.read([&](store::Reader& reader) {
        auto message = require_visible(reader, caller, name);
        auto job = message.job.empty() ? std::nullopt : layout::jobs.get(reader, message.job);
        return Status{std::move(message), std::move(job)};
    });
    const auto& failure = status.message.delivery.failure;
    if ((failure && failure->reason == Reason::RecipientFailed) ||
        !status.message.sealed_statuses.empty()) {
        co_await core.store.write([&](store::Writer& writer) {
            core.change(writer, caller).note(Event::StatusFetched, status.message);
        });
    }
    co_return status;
}

Task<std::string> read_status_report(Core& core, const Caller& caller, const MessageName& name,
                                     std::optional<std::uint64_t> sealed) {
    const auto status = co_await read_status(core, caller, name);
    const auto& message = status.message;
    co_return core.store.read([&](store::Reader& reader) {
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

certs::Certificates published_certificates(Core& core, const Address& address) {
    return core.store.read([&](store::Reader& reader) {
        return core.trust.published(reader, require_recipient(reader, address), core.clock.now());
    });
}

}  // namespace hisp::core
