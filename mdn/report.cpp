#include "mdn/report.h"

#include <algorithm>
#include <array>
#include <set>
#include <span>

#include "base/error.h"
#include "base/names.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/address_list.h"
#include "mime/encoded_words.h"
#include "mime/html_text.h"
#include "mime/limits.h"
#include "mime/outline.h"
#include "mime/parameters.h"
#include "mime/scanner.h"

namespace hisp::mdn {
namespace {

using mime::Entity;

// The `message/global` types are those of RFC 6533.
using Types = std::span<const std::string_view>;
constexpr std::array<std::string_view, 2> mdn_types{"message/disposition-notification",
                                                    "message/global-disposition-notification"};
constexpr std::array<std::string_view, 2> dsn_types{"message/delivery-status",
                                                    "message/global-delivery-status"};
constexpr std::array<std::string_view, 5> returned_types{"text/rfc822-headers", "message/rfc822",
                                                         "message/rfc822-headers", "message/global",
                                                         "message/global-headers"};

// RFC 3798 3.2.6.2, with the types of RFC 2298 that Direct still uses.
const Names<Disposition> disposition_types{
    {Disposition::Dispatched, "dispatched"}, {Disposition::Processed, "processed"},
    {Disposition::Displayed, "displayed"},   {Disposition::Failed, "failed"},
    {Disposition::Failed, "error"},          {Disposition::Denied, "denied"},
};

// RFC 3464 2.3.3
const Names<Disposition> actions{
    {Disposition::Failed, "failed"},      {Disposition::Delivered, "delivered"},
    {Disposition::InTransit, "delayed"},  {Disposition::InTransit, "relayed"},
    {Disposition::InTransit, "expanded"},
};

const mime::Part* find_part(const mime::Part& root, Types types) {
    for (const auto type : types) {
        if (const auto found = mime::parts_of_type(root, type); !found.empty()) {
            return found.front();
        }
    }
    return nullptr;
}

bool is_report_type(std::string_view type) {
    return std::ranges::count(mdn_types, type) + std::ranges::count(dsn_types, type) > 0;
}

bool has_report_part(const mime::Part& root) {
    return find_part(root, mdn_types) != nullptr || find_part(root, dsn_types) != nullptr;
}

/// Whether only a gateway's disclaimer or the human-readable text accompanies the report. Any part
/// with a file name makes it ordinary mail that somebody wrote.
bool only_frames_a_report(const mime::Part& root) {
    return has_report_part(root) && std::ranges::all_of(root.children, [](const mime::Part& part) {
               const auto& type = part.media_type;
               return mime::file_name_of(part.headers()).empty() &&
                      (type == "multipart/report" || type.starts_with("text/") ||
                       is_report_type(type) || std::ranges::count(returned_types, type) > 0);
           });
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

// Of several ids, the last is that of the message which is answered (RFC 5322 3.6.4).
std::optional<MessageId> id_in(const Entity& entity, std::string_view field) {
    auto id = MessageId::from_field(entity.find(field).value_or(""), mime::IdSyntax::AsFoundInMail);
    // Java agents write `null` for an id that they do not have.
    return id && id->str() == "null" ? std::nullopt : id;
}

// RFC 3464 2.3.1 and 2.3.2: [address-type ";"] address
Outcome outcome_for_recipient_in(const Entity& fields) {
    Outcome outcome;
    for (const auto* name : {"Original-Recipient", "Final-Recipient"}) {
        const auto value = fields.find(name).value_or("");
        mime::Scanner scanner(value);
        const bool typed = !take_word(scanner).empty() && scanner.take(';');
        const auto text = trim(typed ? cut(value, ';').second : value);
        outcome.has_recipient_field = outcome.has_recipient_field || !text.empty();
        if (auto address = mime::parse_mailbox(text)) {
            outcome.recipients.push_back(std::move(*address));
        }
    }
    return outcome;
}

bool has_letters(std::string_view text) {
    return std::ranges::any_of(
        text, [](char c) { return (is_alphanumeric(c) && !is_digit(c)) || !is_ascii(c); });
}

// RFC 6522 3: the first part explains the report to people.
std::string explanation_in(const mime::Part& root) {
    constexpr std::size_t most_read = std::size_t{64} * 1024;
    std::string fullest;
    for (const std::string_view type : {"text/plain", "text/html"}) {
        for (const auto* part : mime::parts_of_type(root, type)) {
            const auto bytes = mime::decode(part->body, part->encoding).value_or("");
            const auto text = to_utf8(std::string_view(bytes).substr(0, most_read),
                                      mime::content_type(part->headers()).parameter("charset"));
            const auto words =
                type == "text/html" ? mime::words_in_html(text) : collapse_spaces(text);
            if (!words.empty()) {
                // The longer of plain text and HTML wins: the shorter may only point to the other.
                fullest = words.size() > fullest.size() ? words : fullest;
                break;
            }
        }
    }
    return fullest;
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

Report read_mdn(const mime::Part& part, const std::string& explanation) {
    const auto body = without_empty_lines(decoded_body(part));
    // Early Java agents put the report's fields among the headers of the part.
    const auto fields = trim(body).empty() ? part.headers() : Entity::parse_leniently(trim(body));
    auto errors = fields.find_all("Error");
    std::ranges::move(fields.find_all("Failure"), std::back_inserter(errors));
    auto outcome = outcome_for_recipient_in(fields);
    outcome.disposition = read_disposition(fields);
    outcome.final_delivery = !equals_ignoring_case(
        fields.find("X-DIRECT-FINAL-DESTINATION-DELIVERY").value_or("false"), "false");
    outcome.error_text = mime::decode_words(join(errors, " "));
    if (!has_letters(outcome.error_text)) {
        outcome.error_text = trim(outcome.error_text + ' ' + explanation);
    }
    return {id_in(fields, "Original-Message-ID"), {std::move(outcome)}};
}

/// Reads the DSN fields of one recipient. Returns nothing if they do not say what happened.
std::optional<Outcome> read_recipient_block(const Entity& fields, const std::string& explanation) {
    const auto status = fields.find("Status").value_or("");
    const auto value = fields.find("Action").value_or("");
    mime::Scanner scanner(value);
    const auto action = actions.find(take_word(scanner));
    if (!action && !status.starts_with("5.")) {
        return std::nullopt;
    }
    const auto diagnosis = fields.find("Diagnostic-Code").value_or("");
    const bool has_words = diagnosis.find_first_of("; ") != std::string::npos &&
                           has_letters(diagnosis.substr(diagnosis.find(';') + 1));
    auto outcome = outcome_for_recipient_in(fields);
    outcome.disposition = action.value_or(Disposition::Failed);
    outcome.error_text =
        collapse_spaces(join({status, diagnosis, has_words ? "" : explanation}, " "));
    return outcome;
}

/// Restores the empty line between two recipients, which some servers leave out. A repeated field
/// begins the next recipient's block.
std::string with_blocks_apart(std::string_view body) {
    std::string apart;
    std::set<std::string> in_block;
    for (const auto line : split(body, '\n')) {
        const auto name = to_lower(mime::field_name(line).value_or(""));
        if (trim(line).empty()) {
            in_block.clear();
        } else if (name.ends_with("-recipient") || name == "action") {
            if (in_block.contains(name)) {
                apart += '\n';
                in_block.clear();
            }
            in_block.insert(name);
        }
        apart.append(line) += '\n';
    }
    return apart;
}

// RFC 3464 2.1: blocks of fields, one for the message and one for each recipient.
Report read_dsn(const mime::Part& part, const std::string& explanation) {
    const auto body = with_blocks_apart(decoded_body(part));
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
        if (auto outcome = read_recipient_block(block, explanation);
            outcome && outcome->has_recipient_field) {
            report.outcomes.push_back(std::move(*outcome));
        }
        rest = trim(block.body());
    }
    if (report.outcomes.empty()) {
        throw Error(Reason::MalformedReport,
                    "The delivery report has no known Action for a Final-Recipient, so it does "
                    "not say what happened.");
    }
    return report;
}

// RFC 6522 3: the third part is the message that the report is about, or its headers.
std::optional<MessageId> returned_id(const mime::Part& root) {
    const auto* returned = find_part(root, returned_types);
    const auto bytes =
        returned != nullptr ? mime::decode(returned->body, returned->encoding).value_or("") : "";
    return id_in(Entity::parse_leniently(trim(bytes)), "Message-ID");
}

}  // namespace

bool is_report(std::string_view message) {
    const auto type = mime::content_type(Entity::parse_leniently(message));
    if (type.value() == "multipart/report") {
        return is_report_type("message/" + to_lower(type.parameter("report-type"))) ||
               has_report_part(mime::outline(message));
    }
    if (type.value() == "multipart/mixed") {
        // Searching the beginning first avoids parsing the MIME tree of ordinary mail.
        const auto beginning = message.substr(0, std::size_t{32} * 1024);
        return (contains(beginning, "disposition-notification") ||
                contains(beginning, "delivery-status")) &&
               only_frames_a_report(mime::outline(message));
    }
    return is_report_type(type.value());
}

Report read_report(std::string_view message) {
    message = mime::without_file_prefix(message);
    const auto headers = Entity::parse(message);
    const auto root = mime::outline(message);
    Report report;
    if (const auto* mdn = find_part(root, mdn_types)) {
        report = read_mdn(*mdn, explanation_in(root));
    } else if (const auto* dsn = find_part(root, dsn_types)) {
        report = read_dsn(*dsn, explanation_in(root));
    } else {
        throw Error(Reason::MalformedReport,
                    "The message has no {} part. Send a multipart/report as in RFC 3798.",
                    mdn_types.front());
    }
    for (auto id :
         {returned_id(root), id_in(headers, "In-Reply-To"), id_in(headers, "References")}) {
        if (!report.original_message_id) {
            report.original_message_id = std::move(id);
        }
    }
    return report;
}

}  // namespace hisp::mdn
