#pragma once

#include <string_view>
#include <vector>

#include "hisp/formats/xds/item.h"

/// This file reads the header of an HL7 CDA document, such as a C-CDA. The web pages render the
/// body.
namespace hisp::cda {

/// Whether the bytes begin like a CDA document, in any encoding.
bool is_cda(std::string_view bytes);

/// Reads the identifiers of the document's patients. Throws if its header is not well-formed.
std::vector<xds::Term> patient_ids(std::string_view document);

}  // namespace hisp::cda
