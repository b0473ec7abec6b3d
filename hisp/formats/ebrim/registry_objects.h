#pragma once

#include "hisp/formats/ebrim/vocabulary.h"

namespace hisp::ebrim {

/// Returns the entries and packages of a RegistryObjectList. Classifications and identifiers that
/// stood beside an object are moved into it. Only what ebRIM 3.0 defines is kept, in the schema's
/// order.
std::vector<xml::Element> whole_objects(const xml::Element& list);

/// Whether any text is over ebRIM's limits: 1,024 characters for a name, and 256 for other text.
bool has_overlong_text(const xml::Element& object);

/// Returns the values of one Slot.
std::vector<std::string> values_of(const xml::Element& slot);

}  // namespace hisp::ebrim
