#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// The words of an HTML page in UTF-8, on one line. The result is text, and no safer as markup.
std::string words_in_html(std::string_view html);

}  // namespace hisp::mime
