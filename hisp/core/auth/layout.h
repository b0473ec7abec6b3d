#pragma once

#include "hisp/core/records/table.h"
#include "hisp/core/auth/records.h"

/// The keys of this room. The comment behind each says what follows its prefix.
namespace hisp::core::layout {

constexpr Table<Session> sessions("session/");                   // time, digest of secret

}  // namespace hisp::core::layout
