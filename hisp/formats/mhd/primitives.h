#pragma once

#include <string_view>

#include "base/xml.h"

namespace hisp::mhd {

constexpr xml::Namespace xhtml{"", "http://www.w3.org/1999/xhtml"};

/// How JSON holds a primitive type.
enum class JsonType { String, Boolean, Number };

JsonType json_type_of(std::string_view primitive);

/// Whether `text` has the form that FHIR demands of that type.
bool is_valid(std::string_view primitive, std::string_view text);

}  // namespace hisp::mhd
