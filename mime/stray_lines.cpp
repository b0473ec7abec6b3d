#include "mime/stray_lines.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "mime/entity.h"
#include "mime/headers.h"
#include "mime/limits.h"
#include "mime/line_ends.h"

namespace hisp::mime {
namespace {

constexpr std::string_view false_line_ends("\r\0", 2);

/// Replaces each lone CR or NUL with a blank. Returns nothing if some parser would see a
/// field begin there.
std::optional<std::string> without_false_line_ends(std::string_view whole_line) {
    std::string line(whole_line);
    const auto length = without_line_end(whole_line).size();
    for (auto at = line.find_first_of(false_line_ends); at < length;
         at = line.find_first_of(false_line_ends, at + 1)) {
        const auto next = line.find_first_of(false_line_ends, at + 1);
        if (field_name(whole_line.substr(at + 1, next - at - 1))) {
            return std::nullopt;
        }
        line[at] = ' ';
    }
    return line;
}

/// Whether a line before the first empty one looks like a field that `is_sought`.
bool paragraph_has(std::string_view text, const auto& is_sought) {
    for (; !without_line_end(first_line(text)).empty();
         text.remove_prefix(first_line(text).size())) {
        if (is_sought(Field{field_name(first_line(text)).value_or(""), {}})) {
            return true;
        }
    }
    return false;
}

/// Whether the header block goes on in `rest`. Without an empty line before it, the first paragraph
/// of a text looks like more headers. It counts as headers only if it has a field that the message
/// lacks so far and that no letter would contain.
bool has_more_headers(const Entity& so_far, std::string_view rest) {
    static constexpr std::array<std::string_view, 6> telling{
        "From", "To", "Message-ID", "MIME-Version", "Content-Type", "Content-Transfer-Encoding"};
    return paragraph_has(rest, [&](const Field& field) {
        return field.is_one_of(telling) && !so_far.has(field.name);
    });
}

/// Whether `line` continues a list or a field with parameters that was folded without the blank of
/// RFC 5322 2.2.3.
bool is_broken_between(std::string_view headers, std::string_view line) {
    const auto before = trim(headers);
    return before.ends_with(',') || before.ends_with(';') || line.starts_with(',') ||
           line.starts_with(';');
}

}  // namespace

std::optional<std::string> with_stray_lines_mended(std::string_view message) {
    const auto entity = Entity::parse_leniently(message);
    if (entity.fields().empty() || !entity.stopped_at_bad_line()) {
        return std::nullopt;
    }
    std::string headers(entity.header_block());
    std::string last_name(entity.fields().back().name);
    auto rest = entity.body();
    const auto room = rest.substr(0, max_header_bytes);
    const bool goes_on = has_more_headers(entity, room);
    while (!without_line_end(first_line(rest)).empty() && headers.size() <= max_header_bytes) {
        const auto line = without_false_line_ends(first_line(rest));
        if (!line) {
            return std::nullopt;
        }
        if (const auto name = field_name(*line)) {
            last_name = *name;
        } else if (is_blank(line->front())) {
            // The line is a properly folded continuation, and needs no repair.
        } else if (is_broken_between(headers, *line) ||
                   (goes_on && equals_ignoring_case(last_name, "Subject"))) {
            headers += ' ';
        } else if (is_blind_copy_field({last_name, {}})) {
            return std::nullopt;
        } else if (goes_on) {
            last_name = "Comments";
            headers += "Comments: ";
        } else {
            return paragraph_has(rest.substr(0, max_header_bytes), is_blind_copy_field)
                       ? std::nullopt
                       : std::optional(headers + "\r\n" + std::string(rest));
        }
        headers += *line;
        rest.remove_prefix(first_line(rest).size());
    }
    return headers + std::string(rest);
}

}  // namespace hisp::mime
