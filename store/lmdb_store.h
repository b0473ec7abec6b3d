#pragma once

#include <filesystem>
#include <memory>

#include "store/store.h"

namespace hisp::store {

/// Opens or creates the store in an existing directory, which several processes may share.
/// Writes that wait together are committed together.
std::unique_ptr<Store> open_lmdb(const std::filesystem::path& directory);

}  // namespace hisp::store
