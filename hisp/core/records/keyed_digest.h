#pragma once

#include <string>
#include <string_view>

#include "hisp/core/records/snapshot.h"
#include "store/store.h"

namespace hisp::core {

/// An HMAC that stands for patient data in a store key. Store keys are not encrypted, and the text
/// behind a bare digest could be guessed.
class KeyedDigest {
public:
    /// Returns the digest for look-ups.
    /// If the store has no secret yet, those look-ups find nothing.
    static KeyedDigest for_finding(store::Reader& reader);
    static KeyedDigest for_storing(store::Writer& writer);

    /// Returns the digest of `text`. `owner` is a domain or an address, and is mixed in so that the
    /// digests of different owners cannot be compared.
    std::string operator()(std::string_view owner, std::string_view text) const;

private:
    explicit KeyedDigest(std::string secret) : secret_(std::move(secret)) {}

    std::string secret_;
};

}  // namespace hisp::core
