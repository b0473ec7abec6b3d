#pragma once

#include <memory>

#include "store/master_key.h"
#include "store/store.h"

namespace hisp::store {

/// The layout of docs/store-format.md.
constexpr unsigned format_version = 1;

/// Marks an empty engine with the format version and a check of the key.
void initialise(Store& engine, const MasterKey& key);

/// `engine` with every value that is not empty encrypted and bound to its key. Refuses a newer
/// format and a wrong master key.
std::unique_ptr<Store> open_encrypted(std::unique_ptr<Store> engine, MasterKey key);

}  // namespace hisp::store
