#include "hisp/doors/web/part_json.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/file_name.h"

namespace hisp::web {

std::string file_name_of(const mime::Attachment& part) {
    return part.file_name.empty() ? "attachment" + mime::extension_of(part.media_type)
                                  : mime::safe_file_name(part.file_name);
}

// The name is given both in ASCII and in UTF-8 (RFC 6266 4.3).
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
            {"kind", parts::part_kind_names.of(parts::kind_of(part))},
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
