#include "mime/headers.h"

#include <algorithm>
#include <array>
#include <utility>

#include "base/error.h"
#include "base/unicode.h"
#include "mime/address_list.h"
#include "mime/encoded_words.h"
#include "mime/limits.h"
#include "mime/line_ends.h"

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
                        "`name@domain` with commas between.",
                        field);
        }
        addresses.insert(addresses.end(), parsed->begin(), parsed->end());
    }
    return addresses;
}

bool is_trace_field(const Field& field) {
    static constexpr std::array<std::string_view, 14> beginnings{"Received",
                                                                 "Return-Path",
                                                                 "Delivered-To",
                                                                 "DKIM-",
                                                                 "DomainKey-",
                                                                 "ARC-",
                                                                 "Authentication-Results",
                                                                 "X-Received",
                                                                 "X-Original-To",
                                                                 "X-Spam",
                                                                 "X-Virus",
                                                                 "X-Scan",
                                                                 "X-MS-Exchange-",
                                                                 "X-Envelope-"};
    return std::ranges::any_of(beginnings, [&](std::string_view beginning) {
        return starts_with_ignoring_case(field.name, beginning);
    });
}

bool may_differ_in_a_retry(const Field& field) {
    return is_trace_field(field) || starts_with_ignoring_case(field.name, "X-") || field.is("Date");
}

std::vector<Address> readable_addresses_in(const Entity& message, std::string_view field) {
    std::vector<Address> addresses;
    for (const auto& value : message.find_all(field)) {
        std::ranges::move(read_address_list(value).addresses, std::back_inserter(addresses));
    }
    return addresses;
}

}  // namespace

bool is_blind_copy_field(const Field& field) {
    return field.is("Bcc") || field.is("Resent-Bcc");
}

std::string fields_without(const Entity& message, bool (*is_unwanted)(const Field&)) {
    std::string fields;
    for (const auto& field : message.fields()) {
        if (!is_unwanted(field)) {
            field.append_to(fields);
        }
    }
    return fields;
}

Address sender_of(const Entity& message) {
    if (const auto fields = message.find_all("From").size(); fields != 1) {
        throw Error(Reason::InvalidFrom, "The message has {} From fields. Give it exactly one.",
                    fields);
    }
    if (auto sender = parse_mailbox(message.find("From").value())) {
        return std::move(*sender);
    }
    const auto list = read_address_list(message.find("From").value());
    if (list.has_doubtful_item || (list.has_loose_words && list.addresses.empty())) {
        throw Error(Reason::InvalidAddress,
                    "The From field has no address that can be read in one way only. Write `Name "
                    "<name@domain>`.");
    }
    throw Error(Reason::InvalidFrom, "The From field has {} addresses. Give it exactly one.",
                list.addresses.size());
}

std::optional<MessageId> message_id_of(const Entity& message, IdSyntax syntax) {
    const auto values = message.find_all("Message-ID");
    if (values.empty()) {
        return std::nullopt;
    }
    if (syntax == IdSyntax::AsFoundInMail) {
        return MessageId::from_field(values.front(), syntax);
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

std::string missing_id_field(const Entity& message, IdSyntax syntax) {
    return message_id_of(message, syntax)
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

std::optional<Address> find_recipient(const Entity& message, const Address& recipient) {
    const auto named = named_recipients(message);
    const auto found = std::ranges::find(named, recipient);
    return found != named.end() ? std::optional(*found) : std::nullopt;
}

std::vector<Address> named_recipients(const Entity& message) {
    std::vector<Address> named;
    for (const auto* field : {"To", "Cc", "Bcc"}) {
        std::ranges::move(readable_addresses_in(message, field), std::back_inserter(named));
    }
    return named;
}

std::string copy_for(const Address& recipient, std::string message) {
    const auto entity = Entity::parse(message);
    if (std::ranges::none_of(entity.fields(), is_blind_copy_field)) {
        return message;
    }
    auto headers = fields_without(entity, is_blind_copy_field);
    const auto blind = readable_addresses_in(entity, "Bcc");
    if (const auto own = std::ranges::find(blind, recipient); own != blind.end()) {
        headers += "Bcc: " + own->as_written() + "\r\n";
    }
    return std::move(message.replace(0, entity.header_block().size(), headers + "\r\n"));
}

std::optional<std::string> headers_with_bcc_as_cc(const Entity& copy) {
    const auto blind = readable_addresses_in(copy, "Bcc");
    if (blind.empty()) {
        return std::nullopt;
    }
    const auto& recipient = blind.front();
    bool is_named = lists(readable_addresses_in(copy, "To"), recipient) ||
                    lists(readable_addresses_in(copy, "Cc"), recipient);
    std::string headers;
    for (const auto& field : copy.fields()) {
        // RFC 5322 3.6 allows one Cc field, so the recipient joins it.
        if (field.is("Cc") && !std::exchange(is_named, true)) {
            headers += "Cc: " + recipient.as_written() + (field.value().empty() ? "" : ",\r\n ");
            append_with_crlf(headers, trim(cut(field.source, ':').second));
            headers += "\r\n";
        } else if (!is_blind_copy_field(field)) {
            field.append_to(headers);
        }
    }
    return headers + (is_named ? "" : "Cc: " + recipient.as_written() + "\r\n") + "\r\n";
}

std::string headers_without_trace(const Entity& message) {
    return fields_without(message, is_trace_field) + "\r\n";
}

std::string headers_of_every_retry(const Entity& message) {
    return fields_without(message, may_differ_in_a_retry) + "\r\n";
}

}  // namespace hisp::mime
