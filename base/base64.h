#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp {

std::string base64_encode(std::string_view bytes);

constexpr std::size_t base64_line_bytes = 57;

std::size_t base64_lines_size(std::size_t bytes);

/// Appends lines of 76 characters, each ended by CRLF (RFC 2045 6.8).
void append_base64_lines(std::string& out, std::string_view bytes);

/// Takes lines of any length and missing padding. Empty for any other character.
std::optional<std::string> base64_decode(std::string_view text);

}  // namespace hisp
