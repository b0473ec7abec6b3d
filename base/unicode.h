#pragma once

#include <string>
#include <string_view>

namespace hisp {

bool is_utf8(std::string_view bytes);
std::string_view without_utf8_bom(std::string_view bytes);

/// Always valid UTF-8. Without a known `charset` the bytes are taken as UTF-8 if they are, and
/// otherwise as Windows-1252. What cannot be converted becomes U+FFFD.
std::string to_utf8(std::string_view bytes, std::string_view charset = {});

/// A text file as UTF-8 without its byte-order mark, which may also announce UTF-16.
std::string decode_text_file(std::string_view bytes);

/// The longest start of `utf8` that fits `max_bytes` and ends between two characters.
std::string_view utf8_prefix(std::string_view utf8, std::size_t max_bytes);

/// In lower case, in every script that the C library knows. For searching.
std::string fold_case(std::string_view utf8);

/// Safe to print on a terminal or in XML: valid UTF-8 with tabs and line feeds, but no other
/// control characters and none that reverse the direction of the text.
std::string printable(std::string_view bytes);

/// As printable(), on one line.
std::string one_line(std::string_view bytes);

/// A short piece of somebody's text in quotation marks, for an error message.
std::string excerpt(std::string_view bytes);

}  // namespace hisp
