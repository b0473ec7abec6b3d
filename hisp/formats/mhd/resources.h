#pragma once

#include <string>

#include "base/json.h"
#include "hisp/formats/xds/item.h"

namespace hisp::mhd {

/// A published item as FHIR: as it came, or else mapped from ebRIM. There, a value that FHIR would
/// not take is left out.
boost::json::value resource_of(const xds::Item& item, Time published);

/// `DocumentReference/…`
std::string reference_to(const xds::Item& item);

}  // namespace hisp::mhd
