#pragma once

#include "hisp/dsub/vocabulary.h"
#include "hisp/notify/model.h"

namespace hisp::dsub {

/// The documents, submission sets and folders of a RegistryObjectList.
std::vector<notify::Item> read_items(const xml::Element& list);

}  // namespace hisp::dsub
