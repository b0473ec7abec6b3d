#include "hisp/formats/parts/part_kind.h"

#include "base/error.h"
#include "base/soap.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/cda/header.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/formats/xdm/xdm.h"
#include "mime/file_name.h"

namespace hisp::parts {
namespace {

// Classifies a zip. Unless it is XDM it must be named or typed as one, because Office documents are
// zips too and nobody wants to see inside those.
PartKind kind_of_zip(const mime::Attachment& part, bool is_named_zip) {
    try {
        if (xdm::is_xdm(xdm::ZipArchive(part.bytes))) {
            return PartKind::Xdm;
        }
    } catch (const Error&) {
        // The error is reported when somebody views the zip.
    }
    return is_named_zip ? PartKind::Zip : PartKind::Other;
}

// Only the start of the Bundle is searched, because the status is its first entry.
bool is_fhir_notification(const mime::Attachment& part) {
    const auto start = mhd::media_types.find(part.media_type)
                           ? decode_text_file(std::string_view(part.bytes).substr(0, sniff_bytes))
                           : "";
    return contains(start, "SubscriptionStatus") ||
           (contains(start, "Parameters") && contains(start, "event-notification"));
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
    if (cda::is_cda(part.bytes)) {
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

}  // namespace hisp::parts
