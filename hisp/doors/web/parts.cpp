#include "hisp/doors/web/parts.h"

#include <algorithm>

#include "base/error.h"
#include "base/soap.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/formats/xdm/xdm.h"
#include "mime/file_name.h"

namespace hisp::web {
namespace {

// Office documents are zips too, and nobody wants to see inside those.
PartKind kind_of_zip(const mime::Attachment& part, bool is_named_zip) {
    try {
        if (is_xdm(ZipArchive(part.bytes))) {
            return PartKind::Xdm;
        }
    } catch (const Error&) {
        // Viewing it tells what is wrong.
    }
    return is_named_zip ? PartKind::Zip : PartKind::Other;
}

// The status is the first entry, so it is near the start.
bool is_fhir_notification(const mime::Attachment& part) {
    const auto start = mhd::media_types.find(part.media_type)
                           ? decode_text_file(std::string_view(part.bytes).substr(0, telling_bytes))
                           : "";
    return contains(start, "SubscriptionStatus") ||
           (contains(start, "Parameters") && contains(start, "event-notification"));
}

bool is_cda(std::string_view bytes) {
    auto start = decode_text_file(bytes.substr(0, telling_bytes));
    std::erase(start, '\0');
    return trim(start).starts_with('<') && contains(start, "urn:hl7-org:v3") &&
           (contains(start, "<ClinicalDocument") || contains(start, ":ClinicalDocument xmlns"));
}

}  // namespace

std::string_view image_type_of(std::string_view bytes) {
    for (const auto& [start, type] :
         {std::pair("\x89PNG\r\n", "image/png"), std::pair("\xFF\xD8\xFF", "image/jpeg"),
          std::pair("GIF8", "image/gif")}) {
        if (bytes.starts_with(start)) {
            return type;
        }
    }
    return {};
}

PartKind kind_of(const mime::Attachment& part) {
    const auto by_name = mime::media_type_of(part.file_name);
    const auto is = [&](std::string_view type) {
        return part.media_type == type || by_name == type;
    };
    if (part.bytes.starts_with("PK\x03\x04")) {
        return kind_of_zip(part, is("application/zip"));
    }
    if (part.bytes.starts_with("%PDF-")) {
        return PartKind::Pdf;
    }
    if (!image_type_of(part.bytes).empty()) {
        return PartKind::Image;
    }
    if (part.media_type == soap::media_type || is_fhir_notification(part)) {
        return PartKind::Notification;
    }
    if (is("message/rfc822")) {
        return PartKind::Message;
    }
    if (is_cda(part.bytes)) {
        return PartKind::Cda;
    }
    if (is("text/html")) {
        return PartKind::Html;
    }
    const bool is_text = is("text/plain") || is("text/csv") || is("text/xml") ||
                         is("application/xml") || is("application/json") ||
                         is("message/delivery-status");
    return is_text ? PartKind::Text : PartKind::Other;
}

std::string file_name_of(const mime::Attachment& part) {
    return part.file_name.empty() ? "attachment" + mime::extension_of(part.media_type)
                                  : mime::safe_file_name(part.file_name);
}

// RFC 6266 4.3
std::string as_download(std::string_view name) {
    const auto safe = mime::safe_file_name(name);
    auto plain = safe;
    std::ranges::replace_if(
        plain, [](char c) { return !is_alphanumeric(c) && c != '.' && c != '-' && c != ' '; }, '_');
    return fmt::format(R"(attachment; filename="{}"; filename*=UTF-8''{})", plain,
                       percent_encode(safe));
}

boost::json::object part_json(const mime::Attachment& part, std::uint64_t size,
                              const std::string& href) {
    return {{"name", file_name_of(part)},
            {"inline", part.file_name.empty()},
            {"type", one_line(part.media_type)},
            {"charset", one_line(part.charset)},
            {"size", size},
            {"kind", part_kind_names.of(kind_of(part))},
            {"href", href}};
}

boost::json::object content_json(const mime::Content& content, const std::string& href) {
    boost::json::array parts;
    for (const auto& part : content.attachments) {
        parts.emplace_back(
            part_json(part, part.bytes.size(), href + std::to_string(parts.size() + 1)));
    }
    return {{"text", content.text},
            {"text_without_html", content.text_without_html},
            {"parts", std::move(parts)}};
}

}  // namespace hisp::web
