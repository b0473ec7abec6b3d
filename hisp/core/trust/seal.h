#pragma once

#include <string>

#include "smime/seal.h"

namespace hisp::core {

/// How a message was sealed. The certificates are named by their fingerprints.
struct Seal {
    std::string signer;
    std::string recipient;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;
    /// Whether the seal was made for a protocol without an envelope, so that a blind copy does not
    /// name its recipient in Cc.
    bool is_without_envelope = false;

    bool operator==(const Seal&) const = default;
};

}  // namespace hisp::core
