#include "mime/related.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "mime/outline.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

std::string without_brackets(std::string_view id) {
    id = trim(id);
    return std::string(id.starts_with('<') && id.ends_with('>') ? id.substr(1, id.size() - 2) : id);
}

// Some toolkits write a bracketed `start` without quotation marks, although
// RFC 2045 5.1 forbids it.
std::string start_in(const std::string& field) {
    const auto lowered = to_lower(field);
    const auto at = lowered.find("start=<");
    return without_brackets(
        at == std::string::npos
            ? Parameterised(field).parameter("start")
            : std::string(cut(std::string_view(field).substr(at + 7), '>').first));
}

}  // namespace

// The root is the part that `start` names, or else the first (RFC 2387 3.2).
Related split_related(const std::string& content_type, std::string_view body) {
    const auto boundary = Parameterised(content_type).parameter("boundary");
    auto parts = split_multipart(body, boundary);
    const auto start = start_in(content_type);
    const auto root = std::ranges::find_if(parts, [&](std::string_view part) {
        return start.empty() || content_id_of(part) == start;
    });
    if (root == parts.end()) {
        throw Error(Reason::MalformedMessage,
                    "No MIME part has the boundary and the start that the Content-Type names.");
    }
    const auto after_last =
        body.substr(static_cast<std::size_t>(parts.back().end() - body.begin()));
    Related related{.root = *root, .is_cut_off = !contains(after_last, "--" + boundary + "--")};
    parts.erase(root);
    related.others = std::move(parts);
    return related;
}

std::string content_id_of(std::string_view part) {
    return without_brackets(Entity::parse_leniently(part).find("Content-ID").value_or(""));
}

std::string charset_of(std::string_view content_type) {
    constexpr std::size_t longest = 40;
    const auto charset = Parameterised(content_type).parameter("charset");
    const bool is_a_name = charset.size() <= longest && std::ranges::all_of(charset, [](char c) {
                               return is_alphanumeric(c) || c == '-' || c == '_';
                           });
    return is_a_name ? charset : "";
}

}  // namespace hisp::mime
