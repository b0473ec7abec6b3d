#include "base/json.h"

#include <algorithm>

#include <boost/json/parse.hpp>
#include <boost/json/parser.hpp>
#include <boost/json/serialize.hpp>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"

namespace hisp {
namespace {

namespace json = boost::json;

constexpr std::size_t max_depth = 64;
/// This bounds memory: a parsed value takes twelve times the bytes of its shortest text, `0,`.
constexpr std::size_t max_values = 200'000;
constexpr std::size_t longest_integer = 18;
/// A decimal is held as a string that begins with NUL, which no string from outside may have.
constexpr std::string_view mark = R"("\u0000)";
constexpr std::string_view number_characters = "0123456789+-.eE";

bool is_number(std::string_view digits) {
    json::error_code error;
    return digits.find_first_not_of(number_characters) == std::string_view::npos &&
           json::parse(digits, error).is_number();
}

/// Returns the length of the JSON string at the start of `text`, with both its quotation marks.
std::size_t string_length(std::string_view text) {
    auto at = text.find_first_of("\"\\", 1);
    for (; at != std::string_view::npos && text[at] == '\\';
         at = text.find_first_of("\"\\", at + 2)) {
        if (text.substr(at).starts_with(mark.substr(1))) {
            throw Error(Reason::MalformedJson, "The JSON has the character NUL.");
        }
    }
    return at == std::string_view::npos ? text.size() : at + 1;
}

bool begins_with_a_colon(std::string_view text) {
    const auto at = text.find_first_not_of(" \t\r\n");
    return at != std::string_view::npos && text[at] == ':';
}

std::string mark_decimals(std::string_view text) {
    std::string marked;
    marked.reserve(text.size());
    for (std::size_t values = 0; !text.empty();) {
        const bool is_numeric = text.front() == '-' || is_digit(text.front());
        const auto length = is_numeric ? text.find_first_not_of(number_characters) : 1;
        const auto token = text.substr(0, text.front() == '"' ? string_length(text) : length);
        text.remove_prefix(token.size());
        values += token == "," || token == "[" || token == "{" ? 1 : 0;
        if (values > max_values) {
            throw Error(Reason::MessageTooLarge, "The JSON is over the limit of {} values.",
                        max_values);
        }
        const bool is_decimal =
            is_numeric && (token.size() > longest_integer ||
                           token.find_first_of(".eE") != std::string_view::npos);
        // A number in the place of a key must stay a syntax error, so it is not quoted.
        if (is_decimal && is_number(token) && !begins_with_a_colon(text)) {
            marked.append(mark).append(token).append("\"");
        } else {
            marked += token;
        }
    }
    return marked;
}

}  // namespace

json::value parse_json(std::string_view text) {
    const bool is_utf16 = text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF");
    const auto marked = mark_decimals(is_utf16 ? decode_text_file(text) : without_utf8_bom(text));
    json::error_code error;
    json::parse_options options;
    options.max_depth = max_depth;
    json::parser parser({}, options);
    const auto end = parser.write(marked, error);
    if (error && !is_utf8(marked)) {
        throw Error(Reason::MalformedJson, "The JSON is not in UTF-8. Save it so.");
    }
    if (error) {
        throw Error(Reason::MalformedJson, "The JSON is broken at line {} ({}).",
                    1 + std::ranges::count(marked.substr(0, end), '\n'), error.message());
    }
    return parser.release();
}

std::string print_json(const json::value& value) {
    const auto marked = json::serialize(value);
    std::string text;
    text.reserve(marked.size());
    std::size_t copied = 0;
    for (auto at = marked.find(mark); at != std::string::npos; at = marked.find(mark, copied)) {
        const auto digits = at + mark.size();
        const auto end = marked.find('"', digits);
        text.append(marked, copied, at - copied).append(marked, digits, end - digits);
        copied = end + 1;
    }
    return text.append(marked, copied);
}

std::optional<json::value> json_number(std::string_view digits) {
    return is_number(digits) ? std::optional(parse_json(digits)) : std::nullopt;
}

std::string decimal_text(const json::value& value) {
    if (const auto* text = value.if_string()) {
        return text->starts_with('\0') ? std::string(text->subview(1)) : "";
    }
    return value.is_number() ? json::serialize(value) : "";
}

const json::value& JsonView::value() const {
    static const json::value nothing;
    return value_ != nullptr ? *value_ : nothing;
}

JsonView JsonView::operator[](std::string_view key) const {
    const auto* member = value().is_object() ? value().get_object().if_contains(key) : nullptr;
    return member != nullptr ? JsonView(*member) : JsonView();
}

std::vector<JsonView> JsonView::items() const {
    if (const auto* array = value().if_array()) {
        std::vector<JsonView> all(array->begin(), array->end());
        return all;
    }
    return exists() ? std::vector{*this} : std::vector<JsonView>();
}

JsonView JsonView::first() const {
    const auto* array = value().if_array();
    return array != nullptr && !array->empty() ? JsonView(array->front()) : *this;
}

JsonView JsonView::with(std::string_view key, std::string_view wanted) const {
    for (const auto& item : items()) {
        if (item[key].text() == wanted) {
            return item;
        }
    }
    return {};
}

std::string JsonView::text() const {
    const auto* string = value().if_string();
    return string != nullptr && !string->starts_with('\0') ? std::string(string->subview()) : "";
}

std::optional<std::uint64_t> JsonView::number() const {
    return parse_unsigned(value().is_number() ? decimal_text(value()) : text());
}

json::value without_empties(json::value value) {
    if (auto* object = value.if_object()) {
        json::object kept;
        for (auto& member : *object) {
            if (auto inner = without_empties(std::move(member.value())); !inner.is_null()) {
                kept.emplace(member.key(), std::move(inner));
            }
        }
        return kept.empty() ? json::value() : json::value(std::move(kept));
    }
    if (auto* array = value.if_array()) {
        json::array kept;
        for (auto& item : *array) {
            if (auto inner = without_empties(std::move(item)); !inner.is_null()) {
                kept.push_back(std::move(inner));
            }
        }
        return kept.empty() ? json::value() : json::value(std::move(kept));
    }
    return value.is_string() && value.get_string().empty() ? json::value() : std::move(value);
}

}  // namespace hisp
