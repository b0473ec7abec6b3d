#pragma once

#include <string>
#include <utility>
#include <vector>

#include "base/xml.h"
#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// What ebRIM has for an object and an Item has not. What is empty is left out.
struct Particulars {
    std::string media_type;
    std::string comments;
    /// As an HL7 v2 DTM.
    std::string time;
    std::vector<std::pair<std::string, std::vector<std::string>>> slots;
};

/// The reverse of read_item(). Text for people is cut to ebRIM's limits; identifiers are not.
xml::Element write_object(const xds::Item& item, const Particulars& particulars);

/// For one that write_object() has made.
void set_patient(xml::Element& object, const xds::Item& item);

}  // namespace hisp::ebrim
