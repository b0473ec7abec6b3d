#pragma once

#include <string>
#include <string_view>

#include "hisp/formats/xds/item.h"

/// These two convert a patient's identifier between a Term, whose scheme is an OID or a URI, and
/// the HL7 v2 CX that XDS uses.
namespace hisp::xds {

Term identifier_in(std::string_view cx);
std::string as_cx(const Term& identifier);

/// Whether `text` has only digits and dots.
bool is_oid(std::string_view text);

/// These two escape and unescape the delimiters within a component (HL7 v2 2.7).
std::string escape_v2(std::string_view text);
std::string unescape_v2(std::string_view text);

}  // namespace hisp::xds
