#include "mime/entity.h"

#include <algorithm>
#include <utility>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "mime/limits.h"
#include "mime/line_ends.h"

namespace hisp::mime {
namespace {

// Some readers take a lone CR or a NUL for a line end, and would see a field that we do not.
bool hides_a_line_end(std::string_view line) {
    return line.find('\r') != std::string_view::npos || line.find('\0') != std::string_view::npos;
}

}  // namespace

std::optional<std::string_view> field_name(std::string_view line) {
    const auto colon = line.find(':');
    const auto name = trim(line.substr(0, colon));
    if (colon == std::string_view::npos || name.empty() || is_blank(line.front()) ||
        !std::ranges::all_of(name, is_visible_ascii)) {
        return std::nullopt;
    }
    return name;
}

bool Field::is(std::string_view wanted) const {
    return equals_ignoring_case(name, wanted);
}

bool Field::is_one_of(std::span<const std::string_view> names) const {
    return std::ranges::any_of(names, [&](std::string_view wanted) { return is(wanted); });
}

std::string Field::value() const {
    std::string unfolded(trim(cut(source, ':').second));
    std::erase_if(unfolded, [](char c) { return c == '\r' || c == '\n'; });
    return unfolded;
}

void Field::append_to(std::string& out) const {
    append_with_crlf(out, source);
    if (!source.ends_with('\n')) {
        out += "\r\n";
    }
}

Entity::Entity(std::string_view bytes) {
    std::size_t at = 0;
    while (at < bytes.size()) {
        const auto whole_line = first_line(bytes.substr(at));
        const auto line = without_line_end(whole_line);
        if (line.empty()) {
            at += whole_line.size();
            break;
        }
        const auto name = field_name(line);
        const bool continues = is_blank(line.front()) && !fields_.empty();
        if (hides_a_line_end(line) || (!name && !continues)) {
            stopped_at_bad_line_ = true;
            break;
        }
        if (name) {
            fields_.push_back({*name, whole_line});
        } else {
            auto& source = fields_.back().source;
            source = {source.data(), source.size() + whole_line.size()};
        }
        at += whole_line.size();
        if (at > max_header_bytes) {
            throw Error(Reason::HeadersTooLarge,
                        "The headers are over the limit of {} KiB. Move the content into the body.",
                        max_header_bytes / 1024);
        }
    }
    header_block_ = bytes.substr(0, at);
    body_ = bytes.substr(at);
}

Entity Entity::parse(std::string_view bytes) {
    if (bytes.substr(0, 4).find('\0') != std::string_view::npos) {
        throw Error(Reason::MalformedMessage,
                    "The message is UTF-16 or binary. Send RFC 5322 text in ASCII or UTF-8.");
    }
    Entity entity(bytes);
    if (entity.stopped_at_bad_line_) {
        throw Error(Reason::MalformedMessage,
                    "Line {} of the message is not a header field, or has a NUL or a lone CR. "
                    "Write `Name: value` lines "
                    "ended by CRLF or LF, then an empty line, then the body.",
                    std::ranges::count(entity.header_block_, '\n') + 1);
    }
    if (entity.fields_.empty()) {
        throw Error(Reason::MalformedMessage,
                    "The message has no header fields. Begin it with From and To, with no empty "
                    "line before them.");
    }
    return entity;
}

Entity Entity::parse_leniently(std::string_view bytes) {
    return Entity(bytes);
}

bool Entity::has(std::string_view name) const {
    return std::ranges::any_of(fields_, [&](const Field& field) { return field.is(name); });
}

std::optional<std::string> Entity::find(std::string_view name) const {
    for (const auto& field : fields_) {
        if (field.is(name)) {
            return field.value();
        }
    }
    return std::nullopt;
}

std::vector<std::string> Entity::find_all(std::string_view name) const {
    std::vector<std::string> values;
    for (const auto& field : fields_) {
        if (field.is(name)) {
            values.push_back(field.value());
        }
    }
    return values;
}

std::string_view without_file_prefix(std::string_view message) {
    message = without_utf8_bom(message);
    if (message.starts_with("From ") && !field_name(first_line(message))) {
        message.remove_prefix(first_line(message).size());
    }
    return message;
}

}  // namespace hisp::mime
