#pragma once

#include <string>
#include <string_view>

/// The steps that prepare and check a document before tinyxml2 parses it.
namespace hisp::xml {

/// Converts `document` to UTF-8. `charset` comes from the Content-Type, and may be empty.
std::string transcode(std::string_view document, std::string_view charset);

/// Refuses malformed XML that tinyxml2 would accept, and XML that it would take long to parse.
void check_syntax(std::string_view utf8);

/// Returns the source of the element whose start tag has the given number, counted from 0. The
/// document must be well-formed.
std::string_view locate_element(std::string_view utf8, int number);

}  // namespace hisp::xml
