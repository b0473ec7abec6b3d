#pragma once

#include "hisp/core/core.h"
#include "smime/open.h"

/// Every refusal here is the same Reason::NotVerified, with the cause attached for the operator:
/// telling them apart would make this server an oracle on its own keys (RFC 3218).
namespace hisp::core {

Error not_verified(const Error& cause);

/// Decrypts for a hosted address, verifies, and decides on trust by the anchors of `direction`.
Task<smime::Opened> open_sealed(Core& core, const mime::Entity& sealed, const Address& receiver,
                                Direction direction);

/// All that can be checked without a key: that it is an envelope.
void require_envelope(const mime::Entity& sealed);

/// That it is encrypted to a certificate of the end-to-end `account`.
void require_sealed_for(Core& core, const mime::Entity& sealed, const Account& account);

}  // namespace hisp::core
