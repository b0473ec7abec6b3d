#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace hisp::mime {

/// Rewrites a message with a line among its headers that is no field, so that all readers see the
/// same. Empty if it has none, or if any reading might show a blind recipient.
std::optional<std::string> with_stray_lines_mended(std::string_view message);

}  // namespace hisp::mime
