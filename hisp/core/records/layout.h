#pragma once

#include "hisp/core/records/table.h"

/// The keys of this room. The comment behind each says what follows its prefix.
namespace hisp::core::layout {

/// Changes with every administrative change, so that caches notice it.
constexpr std::string_view generation = "generation";
/// Written and erased again, to see whether the disk has room.
constexpr std::string_view probe = "probe";
/// The secret of KeyedDigest.
constexpr std::string_view digest_key = "subscription-key";

}  // namespace hisp::core::layout
