#include "mime/line_ends.h"

namespace hisp::mime {
namespace {

std::size_t find_bare_lf(std::string_view text) {
    auto at = text.find('\n');
    while (at != std::string_view::npos && at > 0 && text[at - 1] == '\r') {
        at = text.find('\n', at + 1);
    }
    return at;
}

/// Returns the bitwise OR of `judge(previous, byte)` over all bytes of `text`. The blocks have a
/// fixed size and no branch, so that the compiler can use vector instructions.
unsigned char survey(std::string_view text, auto judge) {
    constexpr std::size_t block = 512;
    const char* bytes = text.data();
    unsigned char found = text.empty() ? 0 : judge(' ', bytes[0]);
    std::size_t at = 1;
    for (; at + block <= text.size(); at += block) {
        for (std::size_t offset = 0; offset < block; ++offset) {
            found |= judge(bytes[at + offset - 1], bytes[at + offset]);
        }
    }
    for (; at < text.size(); ++at) {
        found |= judge(bytes[at - 1], bytes[at]);
    }
    return found;
}

constexpr unsigned char bit(bool condition) {
    return condition ? 1 : 0;
}

}  // namespace

std::string_view first_line(std::string_view text) {
    const auto end = text.find('\n');
    return end == std::string_view::npos ? text : text.substr(0, end + 1);
}

std::string_view without_line_end(std::string_view line) {
    if (line.ends_with('\n')) {
        line.remove_suffix(line.ends_with("\r\n") ? 2 : 1);
    }
    return line;
}

bool has_bare_lf(std::string_view text) {
    return survey(text, [](char before, char c) -> unsigned char {
               return bit(c == '\n') & bit(before != '\r');
           }) != 0;
}

DataKind kind_of_data(std::string_view text) {
    constexpr unsigned char high_bit = 0x80;
    const auto found = survey(text, [](char before, char c) -> unsigned char {
        return (bit(c == '\n') ^ bit(before == '\r')) | bit(c == '\0') |
               (static_cast<unsigned char>(c) & high_bit);
    });
    if ((found & 1U) != 0 || text.ends_with('\r')) {
        return DataKind::Binary;
    }
    return found != 0 ? DataKind::EightBit : DataKind::SevenBit;
}

void append_with_crlf(std::string& out, std::string_view text) {
    for (auto at = find_bare_lf(text); at != std::string_view::npos; at = find_bare_lf(text)) {
        out += text.substr(0, at);
        out += "\r\n";
        text.remove_prefix(at + 1);
    }
    out += text;
}

}  // namespace hisp::mime
