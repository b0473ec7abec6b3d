#pragma once

#include <string>
#include <string_view>

namespace hisp {

bool is_utf8(std::string_view bytes);
std::string_view without_utf8_bom(std::string_view bytes);

/// Converts `bytes` from `charset` to valid UTF-8. Without a known charset, the bytes are taken
/// as UTF-8 where they are valid and otherwise as Windows-1252. What cannot be converted
/// becomes U+FFFD.
std::string to_utf8(std::string_view bytes, std::string_view charset = {});

/// Converts a text file to UTF-8 and drops its byte-order mark, which may also announce UTF-16.
std::string decode_text_file(std::string_view bytes);

/// Returns the longest prefix of `utf8` that fits `max_bytes` and ends between two characters.
std::string_view utf8_prefix(std::string_view utf8, std::size_t max_bytes);

/// Converts `utf8` to lower case for searching, in every script that the C library knows.
std::string fold_case(std::string_view utf8);

/// Makes `bytes` safe to print on a terminal or in XML: valid UTF-8 with tabs and line feeds, but
/// no other control characters and none that reverse the direction of the text.
std::string printable(std::string_view bytes);

/// Makes `bytes` safe as printable() does, and turns tabs and line ends into spaces.
std::string one_line(std::string_view bytes);

/// Returns the start of untrusted text in quotation marks, for an error message.
std::string excerpt(std::string_view bytes);

}  // namespace hisp
