#pragma once

#include <map>
#include <string_view>

namespace hisp::web {

using Assets = std::map<std::string_view, std::string_view>;

/// Returns the files of assets/ by their relative paths. The build generates the definition.
const Assets& assets();

}  // namespace hisp::web
