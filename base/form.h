#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hisp {

using FormField = std::pair<std::string, std::string>;

/// Parses a query or an application/x-www-form-urlencoded body into UTF-8 names and values.
std::vector<FormField> parse_form(std::string_view text);

}  // namespace hisp
