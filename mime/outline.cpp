#include "mime/outline.h"

#include <algorithm>
#include <cstring>
#include <optional>

#include "base/error.h"
#include "base/text.h"
#include "mime/limits.h"
#include "mime/line_ends.h"
#include "mime/parameters.h"

namespace hisp::mime {
namespace {

struct Delimiter {
    std::size_t start;
    std::string_view line;
    bool closes;
};

std::optional<Delimiter> find_delimiter(std::string_view body, std::size_t from,
                                        std::string_view dashed_boundary) {
    while (from < body.size()) {
        const auto* found =
            static_cast<const char*>(memmem(body.data() + from, body.size() - from,
                                            dashed_boundary.data(), dashed_boundary.size()));
        if (found == nullptr) {
            break;
        }
        const auto start = static_cast<std::size_t>(found - body.data());
        const auto line = first_line(body.substr(start));
        const auto suffix = trim(line.substr(dashed_boundary.size()));
        if ((start == 0 || body[start - 1] == '\n') && (suffix.empty() || suffix == "--")) {
            return Delimiter{start, line, !suffix.empty()};
        }
        from = start + line.size();
    }
    return std::nullopt;
}

[[noreturn]] void refuse_part_count() {
    throw Error(Reason::TooManyParts,
                "The message has more than the limit of {} MIME parts. Send it as several.",
                max_parts);
}

Part outline_part(std::string_view bytes, std::size_t depth, std::size_t& parts_seen) {
    if (depth > max_depth) {
        throw Error(Reason::MimeTooDeep,
                    "The MIME parts are nested deeper than the limit of {}. Flatten the message.",
                    max_depth);
    }
    const auto entity = Entity::parse_leniently(bytes);
    const auto type = content_type(entity);
    Part part{type.value(), transfer_encoding(entity), entity.header_block(), entity.body()};

    std::vector<std::string_view> children;
    if (is_identity(part.encoding) && part.media_type.starts_with("multipart/")) {
        children = split_multipart(part.body, type.parameter("boundary"));
    } else if (is_identity(part.encoding) && part.media_type == "message/rfc822") {
        children = {part.body};
    }
    parts_seen += children.size();
    if (parts_seen > max_parts) {
        refuse_part_count();
    }
    for (const auto child : children) {
        part.children.push_back(outline_part(child, depth + 1, parts_seen));
    }
    return part;
}

// By RFC 2045 2.7 to 2.9, every encoding but `binary` consists of lines. But senders mislabel, so a
// part is also binary if it has a NUL, or if it is not text and its headers already end in CRLF.
bool is_binary(const Part& leaf) {
    if (leaf.encoding != TransferEncoding::Lines) {
        return leaf.encoding == TransferEncoding::Binary;
    }
    const auto family = cut(leaf.media_type, '/').first;
    const bool has_nul = leaf.body.find('\0') != std::string_view::npos;
    return has_nul || (family != "text" && family != "message" && family != "multipart" &&
                       leaf.header_block.ends_with("\r\n"));
}

void collect_binary_bodies(const Part& part, std::vector<std::string_view>& bodies) {
    if (part.children.empty() && is_binary(part)) {
        bodies.push_back(part.body);
    }
    for (const auto& child : part.children) {
        collect_binary_bodies(child, bodies);
    }
}

}  // namespace

std::vector<std::string_view> split_multipart(std::string_view body, std::string_view boundary) {
    std::vector<std::string_view> parts;
    if (boundary.empty() || contains(boundary, "\n")) {
        return parts;
    }
    const std::string dashed = "--" + std::string(boundary);
    auto opening = find_delimiter(body, 0, dashed);
    while (opening && !opening->closes) {
        const auto start = opening->start + opening->line.size();
        const auto closing = find_delimiter(body, start, dashed);
        auto part = body.substr(start, closing ? closing->start - start : std::string_view::npos);
        // The line end before a delimiter belongs to the delimiter. Where lines end in LF, a CR
        // before it is content.
        if (closing && !part.empty()) {
            part.remove_suffix(opening->line.ends_with("\r\n") && part.ends_with("\r\n") ? 2 : 1);
        }
        if (closing || !trim(part).empty()) {
            parts.push_back(part);
        }
        if (parts.size() > max_parts) {
            refuse_part_count();
        }
        opening = closing;
    }
    return parts;
}

Part outline(std::string_view message) {
    std::size_t parts_seen = 0;
    return outline_part(message, 0, parts_seen);
}

std::vector<const Part*> parts_of_type(const Part& root, std::string_view media_type) {
    if (root.media_type == media_type) {
        return {&root};
    }
    std::vector<const Part*> found;
    if (root.media_type.starts_with("multipart/")) {
        for (const auto& child : root.children) {
            std::ranges::copy(parts_of_type(child, media_type), std::back_inserter(found));
        }
    }
    return found;
}

std::string with_canonical_line_ends(std::string message) {
    const Part root = outline(message);
    if (!has_bare_lf(message)) {
        return message;
    }
    std::vector<std::string_view> binary_bodies;
    collect_binary_bodies(root, binary_bodies);

    std::string result;
    result.reserve(message.size() + message.size() / 32);
    const char* done = message.data();
    for (const auto body : binary_bodies) {
        append_with_crlf(result, {done, body.data()});
        result += body;
        done = body.data() + body.size();
    }
    append_with_crlf(result, {done, message.data() + message.size()});
    return result;
}

}  // namespace hisp::mime
