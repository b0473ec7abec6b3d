#pragma once

#include "base/json.h"
#include "base/xml.h"

/// This file converts between FHIR's XML and the tree of its JSON.
namespace hisp::mhd {

enum class Unknown { Refuse, PassOver };

/// Converts a resource from XML. One of an unknown type keeps only its type and its id.
boost::json::value from_xml(const xml::Element& resource, Unknown unknown);

/// Converts a resource to XML. It must be one that check_resource() would accept.
xml::Element to_xml(JsonView resource);

}  // namespace hisp::mhd
