#pragma once

#include <string>
#include <string_view>

namespace hisp::mime {

/// A sender's name for a file, made fit to save under. It is never empty or hidden, and has no
/// slash, no control character and none that reverses the text. Of a path it keeps the last part,
/// and of any other name all the words.
std::string safe_file_name(std::string_view name);

}  // namespace hisp::mime
