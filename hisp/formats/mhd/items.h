#pragma once

#include <string>
#include <string_view>

#include "base/json.h"
#include "hisp/formats/mhd/references.h"
#include "hisp/formats/xds/item.h"

/// This file reads FHIR resources as XDS items, by the mapping of IHE MHD.
namespace hisp::mhd {

/// Reads a resource, which need not be valid. References to patients are left to the caller, who
/// knows which are ours.
xds::Item read_item(JsonView resource, References& references);

/// Reads the name, the birth date and the identifiers of a Patient.
xds::Item read_patient(JsonView patient);

/// Returns `DocumentReference`, `List` or `Patient`.
std::string_view resource_type_of(xds::Kind kind);

}  // namespace hisp::mhd
