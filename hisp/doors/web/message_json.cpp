#include "hisp/doors/web/message_json.h"

#include "hisp/doors/http/json.h"
#include "hisp/doors/web/part_json.h"
#include "mdn/failure_notice.h"
#include "mime/address_list.h"
#include "mime/headers.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

json::array header_addresses(const mime::Entity& headers, std::string_view field) {
    json::array addresses;
    for (const auto& value : headers.find_all(field)) {
        for (const auto& address : mime::read_address_list(value).addresses) {
            addresses.emplace_back(address.str());
        }
    }
    return addresses;
}

}  // namespace

core::MailboxEntry entry_of(const Exchange& exchange) {
    return {exchange.address(), exchange.path.at("key")};
}

json::object summary_json(const std::string& base, const Address& mailbox,
                          const core::Message& message, const std::vector<core::Message>& copies) {
    const bool received = message.to == mailbox && is_held_by(message, core::Party::Recipient);
    auto summary = http::summary_json(base, message);
    summary["key"] = message.serial;
    summary["href"] = href_of(mailbox, message.serial);
    summary["received"] = received;
    summary["unread"] = received && message.is_new();
    summary["archived"] = received && message.archived;
    summary["has_attachments"] = message.has_attachments;
    summary["recipients"] = http::list_of(copies, [](const core::Message& copy) {
        return json::object{{"to", copy.to.str()},
                            {"state", mdn::state_names.of(copy.delivery.state())}};
    });
    return summary;
}

json::object message_json(const std::string& base, const Address& mailbox,
                          const core::Fetched& fetched, const std::vector<core::Message>& copies) {
    const auto& message = fetched.message;
    auto object = summary_json(base, mailbox, message, copies);
    const auto headers = mime::Entity::parse(fetched.body);

    object["subject"] = message.sealed ? "" : mime::subject_of(headers);
    object["addressed"] = {{"to", header_addresses(headers, "To")},
                           {"cc", header_addresses(headers, "Cc")},
                           {"reply_to", header_addresses(headers, "Reply-To")}};
    object["signer"] = http::signer_json(message.signer);
    for (auto& member : content_json(mime::read_content(fetched.body),
                                     href_of(mailbox, message.serial) + "/parts/")) {
        object[member.key()] = std::move(member.value());
    }
    return object;
}

json::object recipient_json(const core::Status& status) {
    auto object = http::status_json(status);
    if (const auto& failure = status.message.delivery.failure) {
        object["advice"] = mdn::advice_for(failure->reason, status.message.may_have_arrived);
    }
    return object;
}

json::array summaries_json(const Exchange& exchange, const std::vector<core::Message>& messages) {
    const auto mailbox = exchange.address();
    return http::list_of(exchange.services.mailboxes.with_copies(mailbox, messages),
                         [&](const core::ListedMessage& listed) {
                             return summary_json(exchange.base, mailbox, listed.message,
                                                 listed.copies);
                         });
}

}  // namespace hisp::web
