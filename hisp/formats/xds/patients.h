#pragma once

#include <string>
#include <string_view>

#include "hisp/formats/xds/item.h"

/// A patient's identifier in two forms: as a Term, whose scheme is an OID or a URI, and as XDS
/// writes it, in an HL7 v2 CX.
namespace hisp::xds {

Term identifier_in(std::string_view cx);
std::string as_cx(const Term& identifier);

/// Whether it has only digits and dots.
bool is_oid(std::string_view text);

/// HL7 v2 2.7: the delimiters within a component.
std::string escape_v2(std::string_view text);
std::string unescape_v2(std::string_view text);

}  // namespace hisp::xds
