#include "base/text.h"

#include <algorithm>
#include <charconv>
#include <map>

namespace hisp {
namespace {

constexpr char lower(char c) {
    return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

void append_hex(std::string& out, char byte, std::string_view digits) {
    const auto value = static_cast<unsigned char>(byte);
    out += digits[value >> 4U];
    out += digits[value & 0xfU];
}

}  // namespace

std::string to_lower(std::string_view text) {
    std::string result(text);
    std::ranges::transform(result, result.begin(), lower);
    return result;
}

bool equals_ignoring_case(std::string_view left, std::string_view right) {
    return std::ranges::equal(left, right, {}, lower, lower);
}

bool starts_with_ignoring_case(std::string_view text, std::string_view prefix) {
    return equals_ignoring_case(text.substr(0, prefix.size()), prefix);
}

bool contains(std::string_view text, std::string_view part) {
    return text.find(part) != std::string_view::npos;
}

std::string_view trim(std::string_view text) {
    while (!text.empty() && is_space(text.front())) {
        text.remove_prefix(1);
    }
    while (!text.empty() && is_space(text.back())) {
        text.remove_suffix(1);
    }
    return text;
}

std::string collapse_spaces(std::string_view text) {
    std::string collapsed;
    for (const char c : trim(text)) {
        if (!is_space(c) || collapsed.back() != ' ') {
            collapsed += is_space(c) ? ' ' : c;
        }
    }
    return collapsed;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
    std::vector<std::string_view> pieces;
    for (auto at = text.find(separator); at != std::string_view::npos; at = text.find(separator)) {
        pieces.push_back(text.substr(0, at));
        text.remove_prefix(at + 1);
    }
    pieces.push_back(text);
    return pieces;
}

std::string join(const std::vector<std::string>& items, std::string_view separator) {
    std::string result;
    for (const auto& item : items) {
        if (&item != &items.front()) {
            result += separator;
        }
        result += item;
    }
    return result;
}

std::pair<std::string_view, std::string_view> cut(std::string_view text, char separator) {
    const auto at = text.find(separator);
    if (at == std::string_view::npos) {
        return {text, text.substr(text.size())};
    }
    return {text.substr(0, at), text.substr(at + 1)};
}

std::optional<std::uint64_t> parse_unsigned(std::string_view digits, int base) {
    std::uint64_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value, base);
    if (error != std::errc() || end != digits.end()) {
        return std::nullopt;
    }
    return value;
}

std::optional<std::uint64_t> parse_size(std::string_view text) {
    static const std::map<std::string, std::uint64_t> units{
        {"", 1},          {"b", 1},           {"kb", 1000},         {"kib", 1U << 10U},
        {"mb", 1000'000}, {"mib", 1U << 20U}, {"gb", 1000'000'000}, {"gib", 1U << 30U}};
    constexpr std::uint64_t largest = std::uint64_t{1} << 53U;
    const auto digits = std::min(text.find_first_not_of("0123456789"), text.size());
    const auto count = parse_unsigned(text.substr(0, digits));
    const auto unit = units.find(to_lower(trim(text.substr(digits))));
    return count && unit != units.end() && *count <= largest / unit->second
               ? std::optional(*count * unit->second)
               : std::nullopt;
}

std::string to_hex(std::string_view bytes) {
    std::string result;
    result.reserve(bytes.size() * 2);
    for (const char byte : bytes) {
        append_hex(result, byte, "0123456789abcdef");
    }
    return result;
}

std::string percent_encode(std::string_view bytes, std::string_view keep) {
    std::string result;
    for (const char c : bytes) {
        if (is_alphanumeric(c) || contains("-._~", {&c, 1}) || contains(keep, {&c, 1})) {
            result += c;
        } else {
            result += '%';
            append_hex(result, c, "0123456789ABCDEF");
        }
    }
    return result;
}

std::optional<std::string> percent_decode(std::string_view text) {
    std::string result;
    for (std::size_t at = 0; at < text.size(); ++at) {
        if (text[at] != '%') {
            result += text[at];
            continue;
        }
        const auto digits = text.substr(at + 1, 2);
        const auto value = parse_unsigned(digits, 16);
        if (digits.size() != 2 || !value) {
            return std::nullopt;
        }
        result += static_cast<char>(*value);
        at += 2;
    }
    return result;
}

}  // namespace hisp
