#pragma once

#include <string_view>
#include <vector>

#include "hisp/formats/xds/item.h"

/// HL7 CDA documents, such as C-CDAs. The pages render their bodies; here only the header is read.
namespace hisp::cda {

/// Whether the bytes begin like a CDA document, in any encoding.
bool is_cda(std::string_view bytes);

/// Reads the identifiers of the document's patients. Throws if its header is not well-formed.
std::vector<xds::Term> patient_ids(std::string_view document);

}  // namespace hisp::cda
