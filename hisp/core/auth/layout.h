#pragma once

#include "hisp/core/auth/records.h"
#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<Session> sessions("session/");  // time, digest of secret

}  // namespace hisp::core::layout
