#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// Makes a sender's file name safe to save under. The result is never empty or hidden, and has no
/// slash, no control character and none that reverses the text. A path is cut to its last
/// component; any other name keeps all its words.
std::string safe_file_name(std::string_view name);

}  // namespace hisp::mime
