#include "mime/headers.h"

#include <algorithm>

#include "base/error.h"
#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/limits.h"

namespace hisp::mime {
namespace {

bool lists(const std::vector<Address>& addresses, const Address& address) {
    return std::ranges::find(addresses, address) != addresses.end();
}

std::vector<Address> addresses_in(const Entity& message, std::string_view field) {
    std::vector<Address> addresses;
    for (const auto& value : message.find_all(field)) {
        const auto parsed = parse_address_list(value);
        if (!parsed) {
            throw Error(Reason::InvalidAddress,
                        "The {} field is not a list of addresses. Write `Name <name@domain>` or "
                        "`name@domain` with commas between, and quote a name that has a comma.",
                        field);
        }
        addresses.insert(addresses.end(), parsed->begin(), parsed->end());
    }
    return addresses;
}

bool is_blind_copy_field(const Field& field) {
    return field.is("Bcc") || field.is("Resent-Bcc");
}

}  // namespace

Address sender_of(const Entity& message) {
    if (const auto fields = message.find_all("From").size(); fields != 1) {
        throw Error(Reason::InvalidFrom, "The message has {} From fields. Give it exactly one.",
                    fields);
    }
    auto senders = addresses_in(message, "From");
    if (senders.size() != 1) {
        throw Error(Reason::InvalidFrom, "The From field has {} addresses. Give it exactly one.",
                    senders.size());
    }
    return std::move(senders.front());
}

std::optional<MessageId> message_id_of(const Entity& message, IdSyntax syntax) {
    const auto values = message.find_all("Message-ID");
    if (values.empty()) {
        return std::nullopt;
    }
    if (values.size() > 1) {
        throw Error(Reason::InvalidMessageId, "The message has {} Message-ID fields. Keep one.",
                    values.size());
    }
    auto id = MessageId::from_field(values.front(), syntax);
    if (!id) {
        throw Error(Reason::InvalidMessageId,
                    "The Message-ID {} is not valid. Write <unique@domain>, with the angle "
                    "brackets and without spaces.",
                    excerpt(values.front()));
    }
    return id;
}

std::string missing_id_field(const Entity& message) {
    return message_id_of(message)
               ? ""
               : "Message-ID: " + MessageId::generate(sender_of(message).domain()).bracketed() +
                     "\r\n";
}

std::string missing_date_field(const Entity& message, Time now) {
    return message.has("Date") ? "" : "Date: " + format_rfc5322(now) + "\r\n";
}

std::string subject_of(const Entity& message) {
    return decode_words(message.find("Subject").value_or(""));
}

bool Recipients::shows(const Address& address) const {
    return lists(to, address) || lists(cc, address);
}

bool Recipients::includes(const Address& address) const {
    return shows(address) || lists(bcc, address);
}

std::vector<Address> Recipients::all() const {
    std::vector<Address> result;
    for (const auto* field : {&to, &cc, &bcc}) {
        for (const auto& address : *field) {
            if (!lists(result, address)) {
                result.push_back(address);
            }
        }
    }
    return result;
}

Recipients recipients_of(const Entity& message) {
    Recipients recipients{addresses_in(message, "To"), addresses_in(message, "Cc"),
                          addresses_in(message, "Bcc")};
    const auto count = recipients.to.size() + recipients.cc.size() + recipients.bcc.size();
    if (count > max_recipients) {
        throw Error(Reason::TooManyRecipients,
                    "The message has {} recipients, over the limit of {}. Send it as several.",
                    count, max_recipients);
    }
    return recipients;
}

std::string copy_for(const Address& recipient, std::string message) {
    const auto entity = Entity::parse(message);
    if (std::ranges::none_of(entity.fields(), is_blind_copy_field)) {
        return message;
    }
    std::string headers;
    for (const auto& field : entity.fields()) {
        if (!is_blind_copy_field(field)) {
            field.append_to(headers);
        }
    }
    if (std::ranges::any_of(entity.find_all("Bcc"), [&](const std::string& value) {
            return lists(parse_address_list(value).value_or(std::vector<Address>()), recipient);
        })) {
        headers += "Bcc: " + recipient.str() + "\r\n";
    }
    return std::move(message.replace(0, entity.header_block().size(), headers + "\r\n"));
}

}  // namespace hisp::mime
