#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hisp {

constexpr bool is_blank(char c) {
    return c == ' ' || c == '\t';
}
constexpr bool is_space(char c) {
    return is_blank(c) || c == '\r' || c == '\n';
}
constexpr bool is_digit(char c) {
    return c >= '0' && c <= '9';
}
constexpr bool is_alphanumeric(char c) {
    return is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}
constexpr bool is_ascii(char c) {
    return static_cast<unsigned char>(c) < 0x80;
}
constexpr bool is_visible_ascii(char c) {
    return c > ' ' && c < 0x7f;
}
constexpr bool is_control(char c) {
    return static_cast<unsigned char>(c) < 0x20 || c == 0x7f;
}

/// to_lower() and the comparisons that ignore case fold ASCII letters only, whatever the locale.
std::string to_lower(std::string_view text);
bool equals_ignoring_case(std::string_view left, std::string_view right);
bool starts_with_ignoring_case(std::string_view text, std::string_view prefix);

bool contains(std::string_view text, std::string_view part);
std::string_view trim(std::string_view text);
/// Trims `text` and replaces each run of white space with one space.
std::string collapse_spaces(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& items, std::string_view separator);

/// Returns the text before and after the first `separator`. Without one, all of it comes first.
std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator);

std::optional<std::uint64_t> parse_unsigned(std::string_view digits, int base = 10);
/// Parses a size in bytes: a whole number, optionally followed by KB, KiB, MB, MiB, GB or GiB.
std::optional<std::uint64_t> parse_size(std::string_view text);
std::string to_hex(std::string_view bytes);

/// Percent-encodes all but the unreserved characters and those in `keep` (RFC 3986 2.1).
std::string percent_encode(std::string_view bytes, std::string_view keep = {});
/// Decodes percent-escapes. Returns nothing if one is malformed.
std::optional<std::string> percent_decode(std::string_view text);

}  // namespace hisp
