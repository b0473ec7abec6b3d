#pragma once

#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

/// A value that changes with every administrative change, so that caches notice the change.
constexpr std::string_view generation = "generation";
/// A value that is written and erased again, to see whether the disk has room.
constexpr std::string_view probe = "probe";
/// The secret of KeyedDigest.
constexpr std::string_view digest_key = "subscription-key";

}  // namespace hisp::core::layout
