#pragma once

#include "hisp/formats/ebrim/vocabulary.h"

namespace hisp::ebrim {

/// The entries and packages of a RegistryObjectList. Each has the classifications and identifiers
/// that stood beside it moved inside, and only what ebRIM 3.0 defines, in the schema's order.
std::vector<xml::Element> whole_objects(const xml::Element& list);

/// ebRIM allows a name 1,024 characters, and other text 256.
bool has_overlong_text(const xml::Element& object);

/// The values of one Slot.
std::vector<std::string> values_of(const xml::Element& slot);

}  // namespace hisp::ebrim
