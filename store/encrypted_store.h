#pragma once

#include <memory>
#include <vector>

#include "store/master_key.h"
#include "store/store.h"

namespace hisp::store {

/// The version of the layout that docs/developer/store-format.md describes.
constexpr unsigned format_version = 2;
constexpr std::string_view format_key = "format";

/// Writes the format version and a check value for the master key into an empty engine.
void initialise(Store& engine, const MasterKey& key);

/// Refuses a newer format and a wrong master key.
void require_usable(Store& engine, const MasterKey& key);

/// Returns the range of all keys, each of which begins with an ASCII character.
inline Range all_keys() {
    return {"", "\x80"};
}
/// Returns the key ranges that can be read through open_encrypted(): all but the format record.
std::vector<Range> encrypted_ranges();

/// Wraps `engine` so that every non-empty value is encrypted and bound to its record's key. The
/// engine has to pass require_usable().
std::unique_ptr<Store> open_encrypted(std::unique_ptr<Store> engine, MasterKey key);

}  // namespace hisp::store
