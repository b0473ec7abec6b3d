#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp {

std::string base64_encode(std::string_view bytes);

constexpr std::size_t base64_line_bytes = 57;

std::size_t base64_lines_size(std::size_t bytes);

/// Appends `bytes` as base64 lines of 76 characters, each ended by CRLF (RFC 2045 6.8).
void append_base64_lines(std::string& out, std::string_view bytes);

/// Decodes base64 with lines of any length, padded or not. Returns nothing if `text` has any other
/// character than base64 digits and white space.
std::optional<std::string> base64_decode(std::string_view text);

}  // namespace hisp
