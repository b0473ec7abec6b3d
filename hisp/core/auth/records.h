#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/time.h"
#include "hisp/core/records/codec.h"
#include "mime/address.h"

/// The record of a browser that is signed in.
/// docs/developer/store-format.md describes its encoding.
namespace hisp::core {

struct Session {
    Address owner;
    /// A digest of the account's password hash and second factor, so that changing
    /// either ends the session.
    Bytes login_mark;
    Time created;
    Time last_used;
};

extern template struct Codec<Session>;

}  // namespace hisp::core
