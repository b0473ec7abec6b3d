#pragma once

#include <string>

#include "hisp/formats/mhd/items.h"
#include "hisp/formats/xds/item.h"

namespace hisp::mhd {

/// Writes a DocumentReference or a List as ebRIM, for `Item::as_published`. `item` is what
/// read_item() made of it. Throws if a value does not fit ebRIM.
std::string to_ebrim(const xds::Item& item, JsonView resource, References& references);

}  // namespace hisp::mhd
