#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// Extracts the text of a UTF-8 HTML page, on one line. The result is not escaped, so it is not
/// safe to use as markup.
std::string words_in_html(std::string_view html);

}  // namespace hisp::mime
