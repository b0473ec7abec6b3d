#pragma once

#include <string>
#include <string_view>

#include "store/store.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// Names patient data in a key. Keys are not encrypted, and a bare digest could be guessed.
class KeyedDigest {
public:
    /// Where the store has no secret yet, nothing is found under these digests.
    static KeyedDigest for_finding(store::Reader& reader);
    static KeyedDigest for_storing(store::Writer& writer);

    /// `owner` is a domain or an address, so that theirs cannot be compared.
    std::string operator()(std::string_view owner, std::string_view text) const;

private:
    explicit KeyedDigest(std::string secret) : secret_(std::move(secret)) {}

    std::string secret_;
};

}  // namespace hisp::core
