#pragma once

#include <string>
#include <string_view>

/// What has to be done before tinyxml2 sees a document.
namespace hisp::xml {

/// `charset` is from the Content-Type, or empty.
std::string transcode(std::string_view document, std::string_view charset);

/// Refuses what tinyxml2 would let pass, or would take long over.
void check_syntax(std::string_view utf8);

/// In a well-formed document, the element whose start tag has that number, from 0.
std::string_view locate_element(std::string_view utf8, int number);

}  // namespace hisp::xml
