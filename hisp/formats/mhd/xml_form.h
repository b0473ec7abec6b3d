#pragma once

#include "base/json.h"
#include "base/xml.h"

/// FHIR's XML, to and from the tree of its JSON.
namespace hisp::mhd {

enum class Unknown { Refuse, PassOver };

/// A resource of an unknown type keeps only its id, if that is passed over.
boost::json::value from_xml(const xml::Element& resource, Unknown unknown);

/// Of a resource that check_resource() would take.
xml::Element to_xml(JsonView resource);

}  // namespace hisp::mhd
