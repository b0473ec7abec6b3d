#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// Returns the first line of `text`, with its line end if it has one.
std::string_view first_line(std::string_view text);
std::string_view without_line_end(std::string_view line);

bool has_bare_lf(std::string_view text);

/// The kinds of data of RFC 2045 2.7 to 2.9, ignoring the limit on the length of lines.
enum class DataKind { SevenBit, EightBit, Binary };
DataKind kind_of_data(std::string_view text);

/// Appends `text` with each bare LF made CRLF. A lone CR is data: HL7 v2 ends segments with it.
void append_with_crlf(std::string& out, std::string_view text);

}  // namespace hisp::mime
