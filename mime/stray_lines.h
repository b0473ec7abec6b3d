#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp::mime {

/// Repairs a message whose header block has a line that is not a field, so that all parsers see
/// the same headers. Returns nothing if there is no such line, or if some reading might reveal a
/// Bcc recipient.
std::optional<std::string> with_stray_lines_mended(std::string_view message);

}  // namespace hisp::mime
