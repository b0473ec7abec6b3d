#pragma once

#include <string>

#include "certs/checks.h"
#include "certs/identity.h"
#include "smime/cms.h"
#include "smime/framing.h"

namespace hisp::smime {

bool is_clear_signed(const mime::Entity& message);

struct Decrypted {
    std::string entity;
    /// A fingerprint of the content encryption key. It is the same for every copy of one envelope,
    /// however a relay has rearranged it.
    std::string key_check_value;
};

/// The encryption layer of a message (RFC 5652 6, RFC 5083).
class Envelope {
public:
    /// Parses the envelope in `message`. Refuses anything but a well-formed envelope.
    explicit Envelope(const mime::Entity& message);

    /// Refuses a cipher that is too weak, without needing a key.
    void require_strength(certs::Strength strength) const;
    bool is_for(const certs::Certificate& certificate) const;

    Decrypted decrypt(const certs::Identities& identities, certs::Strength strength) &&;

private:
    Cms cms_;
    std::string encrypted_;
    int cipher_ = NID_undef;
};

}  // namespace hisp::smime
