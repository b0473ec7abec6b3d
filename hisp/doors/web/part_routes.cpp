#include "base/text.h"
#include "base/unicode.h"
#include "base/xml_syntax.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/web/html_mail.h"
#include "hisp/doors/web/message_json.h"
#include "hisp/doors/web/part_json.h"
#include "hisp/formats/parts/patients.h"
#include "hisp/formats/xdm/xdm.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"
#include "mime/encoded_words.h"
#include "mime/entity.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

constexpr std::size_t max_text_shown = std::size_t{1} << 20U;
constexpr std::size_t max_markup_shown = std::size_t{32} << 20U;
constexpr std::size_t longest_part_path = 6;

Error no_such_part() {
    return {Reason::NotFound, "The message has no such part."};
}

mime::Attachment as_part(const xdm::ZipArchive::File& file, std::string bytes) {
    return {file.path.substr(file.path.rfind('/') + 1), mime::media_type_of(file.path),
            std::move(bytes)};
}

std::size_t position_in(std::string_view number, std::size_t count) {
    const auto position = parse_unsigned(number).value_or(0);
    return position >= 1 && position <= count ? position - 1 : throw no_such_part();
}

struct Found {
    mime::Attachment part;
    /// The other parts of the message that holds `part`.
    std::vector<mime::Attachment> siblings;
};

Found part_of_message(std::string_view message, std::string_view number) {
    auto parts = mime::read_content(message).attachments;
    auto part = std::exchange(parts[position_in(number, parts.size())], {});
    return {std::move(part), std::move(parts)};
}

/// Fetches the part that the path names. `2` is the second part, and `2.5` is the fifth part of
/// that attached message or the fifth file in that zip.
Task<Found> fetch_part(Exchange& exchange) {
    const auto entry = entry_of(exchange);
    const auto fetched = co_await exchange.services.mailboxes.fetch(exchange.caller, entry);
    const auto numbers = split(exchange.path.at("part"), '.');
    auto found =
        part_of_message(fetched.body, numbers.size() <= longest_part_path ? numbers.front() : "");
    for (std::size_t at = 1; at < numbers.size(); ++at) {
        if (parts::kind_of(found.part) == parts::PartKind::Message) {
            found = part_of_message(found.part.bytes, numbers[at]);
            continue;
        }
        // What comes out of a zip is not unpacked further.
        const xdm::ZipArchive archive(found.part.bytes);
        const auto& file = archive.files()[position_in(at + 1 == numbers.size() ? numbers[at] : "",
                                                       archive.files().size())];
        auto unpacked = as_part(file, archive.read(file));
        found = {std::move(unpacked)};
    }
    co_return found;
}

std::string text_in(const mime::Attachment& part) {
    if (part.bytes.size() > max_markup_shown) {
        throw Error(Reason::MessageTooLarge,
                    "It is over the limit of {} MiB for showing. Download it.",
                    max_markup_shown >> 20U);
    }
    return part.charset.empty() ? decode_text_file(part.bytes) : to_utf8(part.bytes, part.charset);
}

// Decodes an XML part to UTF-8. If that fails it is decoded as plain text, because a stray byte
// must not hide a whole record.
std::string xml_in(const mime::Attachment& part) {
    auto text = text_in(part);
    try {
        return xml::transcode(part.bytes, part.charset);
    } catch (const Error&) {
        return text;
    }
}

json::object item_json(const xds::Item& item) {
    json::object object{{"kind", xds::kind_names.of(item.kind)},
                        {"title", item.title},
                        {"patient_name", item.patient_name},
                        {"birth_date", item.birth_date},
                        {"patient_id", item.patient},
                        {"created", item.created},
                        {"unique_id", item.unique_id},
                        {"entry_id", item.id},
                        {"repository", item.repository},
                        {"location", item.location}};
    for (const auto shown : {xds::Attribute::Type, xds::Attribute::Author}) {
        std::vector<std::string> values;
        for (const auto& property : item.properties) {
            if (property.attribute == shown) {
                values.push_back(xds::describe(property));
            }
        }
        object[xds::attribute_names.of(shown)] = join(values, ", ");
    }
    return object;
}

json::array files_json(const mime::Attachment& part, const std::string& href) {
    const xdm::ZipArchive archive(part.bytes);
    const auto documents = xdm::xdm_documents(archive);
    json::array files;
    for (const auto& file : archive.files()) {
        auto start = as_part(file, archive.read_start(file, parts::sniff_bytes));
        auto object = part_json(start, file.size, fmt::format("{}.{}", href, files.size() + 1));
        if (start.bytes.starts_with("PK") || parts::kind_of(start) == parts::PartKind::Message) {
            object["kind"] = parts::part_kind_names.of(parts::PartKind::Other);
        }
        if (const auto document = documents.find(file.index); document != documents.end()) {
            object["document"] = item_json(document->second);
        }
        files.emplace_back(std::move(object));
    }
    return files;
}

// Returns bytes as a download, so that no browser opens them on our origin, whatever they claim to
// be. Only an image keeps its media type, which <img> needs.
net::Response download(std::string_view name, std::string bytes) {
    const auto image_type = parts::image_type_of(bytes);
    return {200,
            {{"Content-Type",
              image_type.empty() ? "application/octet-stream" : std::string(image_type)},
             {"Content-Disposition", as_download(name)}},
            std::move(bytes)};
}

Task<net::Response> get_eml(Exchange& exchange) {
    const auto entry = entry_of(exchange);
    auto fetched = co_await exchange.services.mailboxes.fetch(exchange.caller, entry);
    co_return download(fmt::format("message-{}-{}.eml", format_date(fetched.message.created()),
                                   entry.serial.substr(8)),
                       std::move(fetched.body));
}

Task<net::Response> get_part(Exchange& exchange) {
    auto found = co_await fetch_part(exchange);
    co_return download(file_name_of(found.part), std::move(found.part.bytes));
}

Task<net::Response> view_part(Exchange& exchange) {
    const auto found = co_await fetch_part(exchange);
    const auto& part = found.part;
    const auto href =
        fmt::format("{}/parts/{}", href_of(exchange.address(), exchange.path.at("key")),
                    exchange.path.at("part"));
    const auto kind = parts::kind_of(part);
    json::object view{{"kind", parts::part_kind_names.of(kind)}};
    if (kind == parts::PartKind::Cda) {
        view["text"] = xml_in(part);
    } else if (kind == parts::PartKind::Html) {
        view["text"] = text_in(part);
    } else if (kind == parts::PartKind::Message) {
        const auto headers = mime::Entity::parse_leniently(part.bytes);
        view["content"] = content_json(mime::read_content(part.bytes), href + '.');
        for (const auto* name : {"From", "To", "Date", "Subject"}) {
            view[to_lower(name)] = one_line(mime::decode_words(headers.find(name).value_or("")));
        }
    } else if (kind == parts::PartKind::Text) {
        const auto text = text_in(part);
        view["text"] = utf8_prefix(text, max_text_shown);
        view["cut_short"] = text.size() > max_text_shown;
    } else if (kind == parts::PartKind::Notification) {
        const auto announcement =
            parts::announcement_in(part, exchange.sources.read_soap_notification);
        view["documents"] = http::list_of(announcement.items, item_json);
        view["subscription_ended"] = announcement.ends_subscription;
    } else if (kind == parts::PartKind::Xdm || kind == parts::PartKind::Zip) {
        view["files"] = files_json(part, href);
    }
    co_return json_response(view);
}

Task<net::Response> get_page(Exchange& exchange) {
    const auto found = co_await fetch_part(exchange);
    if (parts::kind_of(found.part) != parts::PartKind::Html) {
        throw Error(Reason::NotFound, "That part is not HTML.");
    }
    co_return sandboxed_page(text_in(found.part), found.siblings);
}

}  // namespace

Routes part_routes() {
    return {
        {"GET", "/mailboxes/{address}/messages/{key}/eml", Access::User, get_eml},
        {"GET", "/mailboxes/{address}/messages/{key}/parts/{part}", Access::User, get_part},
        {"GET", "/mailboxes/{address}/messages/{key}/parts/{part}/view", Access::User, view_part},
        {"GET", "/mailboxes/{address}/messages/{key}/parts/{part}/page", Access::User, get_page},
    };
}

}  // namespace hisp::web
