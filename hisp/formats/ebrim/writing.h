#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/xml.h"
#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// The details of an ebRIM object that an Item does not hold. Empty ones are not written.
struct ObjectDetails {
    std::string media_type;
    std::string comments;
    /// The object's time, as an HL7 v2 DTM.
    std::string time;
    std::vector<std::pair<std::string, std::vector<std::string>>> slots;
};

/// Writes an item as an ebRIM object, the reverse of read_item(). Titles, comments and display
/// names are cut to ebRIM's limits; identifiers are not.
xml::Element write_object(const xds::Item& item, const ObjectDetails& particulars);

/// Sets the patient id in an object that write_object() has made.
void set_patient(xml::Element& object, const xds::Item& item);

}  // namespace hisp::ebrim
