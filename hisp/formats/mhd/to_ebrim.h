#pragma once

#include <string>

#include "hisp/formats/mhd/items.h"
#include "hisp/formats/xds/item.h"

namespace hisp::mhd {

/// The `as_published` of a DocumentReference or a List, of which `item` is the reading. Throws if
/// a value does not fit ebRIM.
std::string to_ebrim(const xds::Item& item, JsonView resource, References& references);

}  // namespace hisp::mhd
