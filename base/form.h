#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hisp {

using FormField = std::pair<std::string, std::string>;

/// A query, or a body of application/x-www-form-urlencoded. Names and values are UTF-8.
std::vector<FormField> parse_form(std::string_view text);

}  // namespace hisp
