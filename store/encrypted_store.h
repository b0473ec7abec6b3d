#pragma once

#include <memory>
#include <vector>

#include "store/master_key.h"
#include "store/store.h"

namespace hisp::store {

/// The layout of docs/developer/store-format.md.
constexpr unsigned format_version = 2;
constexpr std::string_view format_key = "format";

/// Marks an empty engine with the format version and a check of the key.
void initialise(Store& engine, const MasterKey& key);

/// Refuses a newer format and a wrong master key.
void require_usable(Store& engine, const MasterKey& key);

/// Every key of a store begins with an ASCII character.
inline Range all_keys() {
    return {"", "\x80"};
}
/// All that can be read through open_encrypted().
std::vector<Range> encrypted_ranges();

/// `engine` with every value that is not empty encrypted and bound to its key. It has to be usable.
std::unique_ptr<Store> open_encrypted(std::unique_ptr<Store> engine, MasterKey key);

}  // namespace hisp::store
