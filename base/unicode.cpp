#include "base/unicode.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <clocale>
#include <cstdint>
#include <cwctype>
#include <memory>
#include <optional>

#include <iconv.h>

#include "base/text.h"

namespace hisp {
namespace {

constexpr std::string_view replacement = "\xEF\xBF\xBD";

struct Character {
    char32_t value;
    std::size_t size;
};

constexpr bool is_continuation(char byte) {
    return (static_cast<unsigned char>(byte) & 0xC0U) == 0x80U;
}

// RFC 3629 3: no overlong forms, no surrogates, nothing above U+10FFFF.
std::optional<Character> first_character(std::string_view bytes) {
    const auto lead = static_cast<unsigned char>(bytes.front());
    if (lead < 0x80) {
        return Character{lead, 1};
    }
    const std::size_t size = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
    if (lead < 0xC2 || lead > 0xF4 || bytes.size() < size) {
        return std::nullopt;
    }
    char32_t value = lead & (0x7FU >> size);
    for (const char byte : bytes.substr(1, size - 1)) {
        if (!is_continuation(byte)) {
            return std::nullopt;
        }
        value = (value << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
    }
    constexpr std::array<char32_t, 5> smallest{0, 0, 0x80, 0x800, 0x10000};
    if (value < smallest.at(size) || value > 0x10FFFF || (value >= 0xD800 && value <= 0xDFFF)) {
        return std::nullopt;
    }
    return Character{value, size};
}

bool is_printable(char32_t c) {
    const bool control = (c < 0x20 && c != '\t' && c != '\n') || (c >= 0x7F && c <= 0x9F);
    const bool reorders = (c >= 0x202A && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069);
    return !control && !reorders && c != 0xFFFE && c != 0xFFFF;
}

std::optional<std::string> convert(std::string_view bytes, const std::string& charset) {
    iconv_t opened = iconv_open("UTF-8", charset.c_str());
    if (reinterpret_cast<std::intptr_t>(opened) == -1) {
        return std::nullopt;
    }
    const std::unique_ptr<void, decltype(&iconv_close)> converter(opened, iconv_close);
    std::string result;
    std::array<char, 4096> buffer{};
    char* input = const_cast<char*>(bytes.data());
    std::size_t input_left = bytes.size();
    while (input_left > 0) {
        char* output = buffer.data();
        std::size_t output_left = buffer.size();
        const auto status = iconv(converter.get(), &input, &input_left, &output, &output_left);
        const bool stuck = status == static_cast<std::size_t>(-1) && errno != E2BIG;
        result.append(buffer.data(), output);
        if (stuck && input_left > 0) {
            result += replacement;
            ++input;
            --input_left;
        }
    }
    return result;
}

std::string_view from_windows_1252(char byte) {
    static const auto characters = [] {
        std::array<std::string, 256> table;
        for (std::size_t value = 0; value < table.size(); ++value) {
            table.at(value) = convert(std::string(1, static_cast<char>(value)), "windows-1252")
                                  .value_or(std::string(replacement));
        }
        return table;
    }();
    return characters.at(static_cast<unsigned char>(byte));
}

// Mail labelled ASCII or UTF-8 is often partly Windows-1252, so those labels are not believed.
bool is_guessed(std::string_view charset) {
    return charset.empty() || charset == "us-ascii" || charset == "utf-8" ||
           !std::ranges::all_of(charset,
                                [](char c) { return is_alphanumeric(c) || c == '-' || c == '_'; });
}

}  // namespace

bool is_utf8(std::string_view bytes) {
    while (!bytes.empty()) {
        const auto character = first_character(bytes);
        if (!character) {
            return false;
        }
        bytes.remove_prefix(character->size);
    }
    return true;
}

std::string_view without_utf8_bom(std::string_view bytes) {
    return bytes.starts_with("\xEF\xBB\xBF") ? bytes.substr(3) : bytes;
}

std::string to_utf8(std::string_view bytes, std::string_view charset) {
    const auto name = to_lower(charset);
    if (!is_guessed(name)) {
        auto converted = convert(bytes, name == "iso-8859-1" ? "windows-1252" : name);
        if (converted && is_utf8(*converted)) {
            return std::move(*converted);
        }
    }
    // The fallback goes by character, so that one stray byte does not garble the UTF-8 around it.
    std::string result;
    result.reserve(bytes.size());
    while (!bytes.empty()) {
        const auto character = first_character(bytes);
        const std::size_t size = character ? character->size : 1;
        result += character ? bytes.substr(0, size) : from_windows_1252(bytes.front());
        bytes.remove_prefix(size);
    }
    return result;
}

std::string decode_text_file(std::string_view bytes) {
    if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) {
        return to_utf8(bytes, "utf-16");
    }
    return to_utf8(without_utf8_bom(bytes));
}

std::string_view utf8_prefix(std::string_view utf8, std::size_t max_bytes) {
    while (max_bytes > 0 && max_bytes < utf8.size() && is_continuation(utf8[max_bytes])) {
        --max_bytes;
    }
    return utf8.substr(0, max_bytes);
}

std::string fold_case(std::string_view utf8) {
    static const locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
    if (unicode == nullptr || std::ranges::all_of(utf8, is_ascii)) {
        return to_lower(utf8);
    }
    std::u32string folded;
    const auto valid = to_utf8(utf8);
    for (std::string_view rest = valid; !rest.empty();) {
        const auto character = first_character(rest).value();
        folded += static_cast<char32_t>(towlower_l(character.value, unicode));
        rest.remove_prefix(character.size);
    }
    return to_utf8({reinterpret_cast<const char*>(folded.data()), folded.size() * sizeof(char32_t)},
                   "wchar_t");
}

std::string printable(std::string_view bytes) {
    std::string result;
    result.reserve(bytes.size());
    while (!bytes.empty()) {
        if (bytes.starts_with("\r\n")) {
            bytes.remove_prefix(1);
        }
        const auto character = first_character(bytes);
        const std::size_t size = character ? character->size : 1;
        result += character && is_printable(character->value) ? bytes.substr(0, size) : replacement;
        bytes.remove_prefix(size);
    }
    return result;
}

std::string one_line(std::string_view bytes) {
    auto result = printable(bytes);
    std::ranges::replace_if(result, is_space, ' ');
    return result;
}

std::string excerpt(std::string_view bytes) {
    const auto start = utf8_prefix(bytes, 80);
    return "\"" + one_line(start) + (start.size() < bytes.size() ? "...\"" : "\"");
}

}  // namespace hisp
