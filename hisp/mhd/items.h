#pragma once

#include <functional>
#include <string>
#include <string_view>

#include "base/json.h"
#include "hisp/notify/model.h"

/// FHIR resources as the items of hisp/notify, by the mapping of IHE MHD.
namespace hisp::mhd {

/// Gives the resource that a reference names, or nothing.
using Finder = std::function<JsonView(const std::string& reference)>;

/// Of a resource in any state. References to patients are left to the caller, who knows which are
/// ours.
notify::Item read_item(JsonView resource, const Finder& find);

/// Its name, birth date and identifiers.
notify::Item read_patient(JsonView patient);

/// What `reference` names: something that `holder` contains, or that `find` knows.
JsonView target_of(JsonView reference, JsonView holder, const Finder& find);

/// `DocumentReference`, `List` or `Patient`.
std::string_view resource_type_of(notify::Kind kind);

}  // namespace hisp::mhd
