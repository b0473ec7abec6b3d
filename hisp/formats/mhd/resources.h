#pragma once

#include <string>

#include "base/json.h"
#include "hisp/formats/xds/item.h"

namespace hisp::mhd {

/// Returns a published item as FHIR: the resource as it arrived, or else one mapped from ebRIM. The
/// mapping leaves out any value that FHIR would not accept.
boost::json::value resource_of(const xds::Item& item, Time published);

/// Returns the relative reference to an item, such as `DocumentReference/{serial}`.
std::string reference_to(const xds::Item& item);

}  // namespace hisp::mhd
