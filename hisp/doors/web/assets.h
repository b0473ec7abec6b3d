#pragma once

#include <map>
#include <string_view>

namespace hisp::web {

using Assets = std::map<std::string_view, std::string_view>;

/// The files of assets/ by their paths in it. The build writes the definition.
const Assets& assets();

}  // namespace hisp::web
