#include "mdn/report.h"

#include <algorithm>

#include "base/error.h"
#include "base/names.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/encoded_words.h"
#include "mime/limits.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "mime/scanner.h"

namespace hisp::mdn {
namespace {

using mime::Entity;

constexpr std::string_view mdn_type = "message/disposition-notification";
constexpr std::string_view dsn_type = "message/delivery-status";

// RFC 3798 3.2.6.2, with the types of RFC 2298 that Direct still uses.
const Names<Disposition> disposition_types{
    {Disposition::Dispatched, "dispatched"}, {Disposition::Processed, "processed"},
    {Disposition::Displayed, "displayed"},   {Disposition::Failed, "failed"},
    {Disposition::Failed, "error"},          {Disposition::Failed, "denied"},
};

// RFC 3464 2.3.3
const Names<Disposition> actions{
    {Disposition::Failed, "failed"},      {Disposition::Delivered, "delivered"},
    {Disposition::InTransit, "delayed"},  {Disposition::InTransit, "relayed"},
    {Disposition::InTransit, "expanded"},
};

const mime::Part* find_part(const mime::Part& root, std::string_view type) {
    const auto found = mime::parts_of_type(root, type);
    return found.empty() ? nullptr : found.front();
}

std::string decoded_body(const mime::Part& part) {
    auto body = mime::decode(part.body, part.encoding);
    if (!body) {
        throw Error(Reason::MalformedReport, "The report part has broken base64.");
    }
    return std::move(*body);
}

std::string without_empty_lines(std::string_view text) {
    std::string kept;
    for (const auto line : split(text, '\n')) {
        if (!trim(line).empty()) {
            kept += std::string(line) + '\n';
        }
    }
    return kept;
}

std::string take_word(mime::Scanner& scanner) {
    return to_lower(scanner.take_while([](char c) { return is_alphanumeric(c) || c == '-'; }));
}

std::optional<std::string> id_in(const Entity& entity, std::string_view field) {
    const auto value = entity.find(field);
    if (!value || value->empty() || *value == "<>") {
        return std::nullopt;
    }
    const auto open = value->find('<');
    const auto close = value->rfind('>');
    return open < close && close != std::string::npos ? value->substr(open + 1, close - open - 1)
                                                      : *value;
}

std::optional<Address> final_recipient(const Entity& fields) {
    const auto value = fields.find("Final-Recipient");
    if (!value) {
        return std::nullopt;
    }
    mime::Scanner scanner(*value);
    const bool typed = !take_word(scanner).empty() && scanner.take(';');
    const auto addresses = mime::parse_address_list(typed ? cut(*value, ';').second : *value);
    if (!addresses || addresses->size() != 1) {
        throw Error(Reason::MalformedReport,
                    "The report's Final-Recipient is not an address. Write `rfc822; name@domain`.");
    }
    return addresses->front();
}

// RFC 3798 3.2.6: mode "/" mode ";" type ["/" modifier *("," modifier)]
Disposition read_disposition(const Entity& fields) {
    const auto value = fields.find("Disposition");
    if (!value) {
        throw Error(Reason::MalformedReport,
                    "The report has no Disposition field, so it does not say what happened.");
    }
    mime::Scanner scanner(contains(*value, ";") ? cut(*value, ';').second : *value);
    const auto type = take_word(scanner);
    while (scanner.take('/') || scanner.take(',')) {
        if (disposition_types.find(take_word(scanner)) == Disposition::Failed) {
            return Disposition::Failed;
        }
    }
    if (const auto known = disposition_types.find(type)) {
        return *known;
    }
    throw Error(Reason::MalformedReport,
                "The disposition {} is not defined for Direct. Use displayed, processed or "
                "dispatched, with /error for a failure.",
                excerpt(type));
}

Report read_mdn(const mime::Part& part) {
    const auto body = without_empty_lines(decoded_body(part));
    // Early Java agents put the report's fields among the headers of the part.
    const auto fields = trim(body).empty() ? part.headers() : Entity::parse_leniently(trim(body));
    auto errors = fields.find_all("Error");
    std::ranges::move(fields.find_all("Failure"), std::back_inserter(errors));
    return {id_in(fields, "Original-Message-ID"),
            {{final_recipient(fields), read_disposition(fields),
              fields.has("X-DIRECT-FINAL-DESTINATION-DELIVERY"),
              mime::decode_words(join(errors, " "))}}};
}

Outcome read_recipient_block(const Entity& fields) {
    const auto value = fields.find("Action").value_or("");
    mime::Scanner scanner(value);
    const auto action = actions.find(take_word(scanner));
    if (!action) {
        throw Error(
            Reason::MalformedReport,
            "The report has no known Action for a recipient, so it does not say what happened.");
    }
    const auto text =
        fields.find("Status").value_or("") + ' ' + fields.find("Diagnostic-Code").value_or("");
    return {final_recipient(fields), *action, false, collapse_spaces(text)};
}

// RFC 3464 2.1: blocks of fields, one for the message and one for each recipient.
Report read_dsn(const mime::Part& part) {
    const auto body = decoded_body(part);
    Report report{.is_dsn = true};
    for (auto rest = trim(body); !rest.empty() && report.outcomes.size() < mime::max_recipients;) {
        const auto block = Entity::parse_leniently(rest);
        if (block.fields().empty()) {
            break;
        }
        for (const auto& field : block.fields()) {
            if (to_lower(field.name).ends_with("original-message-id")) {
                report.original_message_id = id_in(block, field.name);
                break;
            }
        }
        report.envelope_id = block.find("Original-Envelope-Id").value_or(report.envelope_id);
        if (block.has("Final-Recipient")) {
            report.outcomes.push_back(read_recipient_block(block));
        }
        rest = trim(block.body());
    }
    if (report.outcomes.empty()) {
        throw Error(Reason::MalformedReport, "The delivery report names no Final-Recipient.");
    }
    return report;
}

// RFC 6522 3: the third part is the message that the report is about, or its headers.
std::optional<std::string> returned_id(const mime::Part& root) {
    for (const std::string_view type : {"text/rfc822-headers", "message/rfc822"}) {
        if (const auto* returned = find_part(root, type)) {
            const auto bytes = mime::decode(returned->body, returned->encoding).value_or("");
            return id_in(Entity::parse_leniently(trim(bytes)), "Message-ID");
        }
    }
    return std::nullopt;
}

}  // namespace

bool is_report(std::string_view message) {
    const auto type = mime::content_type(Entity::parse_leniently(message));
    if (type.value() != "multipart/report") {
        return type.value() == mdn_type || type.value() == dsn_type;
    }
    const auto announced = "message/" + to_lower(type.parameter("report-type"));
    if (announced == mdn_type || announced == dsn_type) {
        return true;
    }
    const auto root = mime::outline(message);
    return find_part(root, mdn_type) != nullptr || find_part(root, dsn_type) != nullptr;
}

Report read_report(std::string_view message) {
    message = mime::without_file_prefix(message);
    const auto headers = Entity::parse(message);
    const auto root = mime::outline(message);
    Report report;
    if (const auto* mdn = find_part(root, mdn_type)) {
        report = read_mdn(*mdn);
    } else if (const auto* dsn = find_part(root, dsn_type)) {
        report = read_dsn(*dsn);
    } else {
        throw Error(Reason::MalformedReport,
                    "The message has no {} part. Send a multipart/report as in RFC 3798.",
                    mdn_type);
    }
    if (!report.original_message_id) {
        report.original_message_id = id_in(headers, "In-Reply-To");
    }
    if (!report.original_message_id) {
        report.original_message_id = returned_id(root);
    }
    return report;
}

}  // namespace hisp::mdn
