#include "base/base64.h"

#include <limits>

#include <openssl/evp.h>

#include "base/openssl.h"
#include "base/text.h"

namespace hisp {
namespace {

constexpr std::size_t encoded_size(std::size_t bytes) {
    return (bytes + 2) / 3 * 4;
}

// Writes a NUL after the text, for which std::string always has room.
std::size_t encode_at(std::string& out, std::size_t at, std::string_view bytes) {
    return static_cast<std::size_t>(EVP_EncodeBlock(as_writable_bytes(out) + at, as_bytes(bytes),
                                                    static_cast<int>(bytes.size())));
}

std::string without_white_space(std::string_view text) {
    std::string result;
    result.reserve(text.size() + 3);
    while (!text.empty()) {
        const auto [line, rest] = cut(text, '\n');
        result += trim(line);
        text = rest;
    }
    if (contains(result, " ") || contains(result, "\t") || contains(result, "\r")) {
        std::erase_if(result, is_space);
    }
    return result;
}

}  // namespace

std::string base64_encode(std::string_view bytes) {
    ensure(encoded_size(bytes.size()) < std::numeric_limits<int>::max(), "encoding over 2 GiB");
    std::string result(encoded_size(bytes.size()), '\0');
    encode_at(result, 0, bytes);
    return result;
}

void append_base64_lines(std::string& out, std::string_view bytes) {
    constexpr std::size_t bytes_per_line = 57;
    const std::size_t lines = (bytes.size() + bytes_per_line - 1) / bytes_per_line;
    std::size_t at = out.size();
    out.resize(at + encoded_size(bytes.size()) + 2 * lines);
    for (std::size_t line = 0; line < lines; ++line) {
        at += encode_at(out, at, bytes.substr(line * bytes_per_line, bytes_per_line));
        out[at++] = '\r';
        out[at++] = '\n';
    }
}

std::optional<std::string> base64_decode(std::string_view text) {
    auto digits = without_white_space(text);
    for (int padding = 0; padding < 2 && digits.ends_with('='); ++padding) {
        digits.pop_back();
    }
    // EVP_DecodeBlock would read '=' as a zero and pass over a trailing '-'.
    if (digits.size() % 4 == 1 || contains(digits, "=") || contains(digits, "-") ||
        digits.size() > std::numeric_limits<int>::max() - 3) {
        return std::nullopt;
    }
    const std::size_t size = digits.size() * 3 / 4;
    digits.append((4 - digits.size() % 4) % 4, 'A');
    std::string bytes(digits.size() / 4 * 3, '\0');
    if (EVP_DecodeBlock(as_writable_bytes(bytes), as_bytes(digits),
                        static_cast<int>(digits.size())) != static_cast<int>(bytes.size())) {
        return std::nullopt;
    }
    bytes.resize(size);
    return bytes;
}

}  // namespace hisp
