#pragma once

#include <string>
#include <string_view>

#include "base/json.h"
#include "hisp/formats/mhd/references.h"
#include "hisp/formats/xds/item.h"

/// FHIR resources as the items of hisp/notify, by the mapping of IHE MHD.
namespace hisp::mhd {

/// Of a resource in any state. References to patients are left to the caller, who knows which are
/// ours.
xds::Item read_item(JsonView resource, References& references);

/// Its name, birth date and identifiers.
xds::Item read_patient(JsonView patient);

/// `DocumentReference`, `List` or `Patient`.
std::string_view resource_type_of(xds::Kind kind);

}  // namespace hisp::mhd
