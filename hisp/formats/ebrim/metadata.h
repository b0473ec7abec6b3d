#pragma once

#include "hisp/formats/ebrim/vocabulary.h"
#include "hisp/formats/xds/item.h"

namespace hisp::ebrim {

/// These three take an object from whole_objects(). slot_value() returns the slot's first value, or
/// an empty string.
xds::Item read_item(const xml::Element& object);
std::string slot_value(const xml::Element& object, std::string_view name);
std::vector<std::string> slot_values(const xml::Element& object, std::string_view name);

/// Reads the documents, submission sets and folders of a RegistryObjectList.
std::vector<xds::Item> read_items(const xml::Element& list);

}  // namespace hisp::ebrim
