#pragma once

#include "hisp/formats/ebrim/vocabulary.h"
#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// These take one of whole_objects(). The value is the first, or empty.
xds::Item read_item(const xml::Element& object);
std::string slot_value(const xml::Element& object, std::string_view name);
std::vector<std::string> slot_values(const xml::Element& object, std::string_view name);

/// The documents, submission sets and folders of a RegistryObjectList.
std::vector<xds::Item> read_items(const xml::Element& list);

}  // namespace hisp::ebrim
