#pragma once

#include "smime/open.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/trust.h"

/// Every refusal here is the same Reason::NotVerified, with the cause attached for the operator:
/// telling them apart would make this server an oracle on its own keys (RFC 3218).
namespace hisp::core {

Error not_verified(const Error& cause);

/// A message needs an incoming anchor. For a report any will do, so that mail which is allowed in
/// one direction still gets its receipt.
enum class Expected { Message, Report, MessageOrReport };

/// Decrypts for a hosted address, verifies, and decides on trust.
Task<smime::Opened> open_sealed(Trust& trust, const mime::Entity& sealed, const Address& receiver,
                                Expected expected);

/// All that can be checked without a key: that it is an envelope.
void require_envelope(const mime::Entity& sealed);

/// That it is encrypted to a certificate of the end-to-end `account`.
void require_sealed_for(Trust& trust, const mime::Entity& sealed, const Account& account);

}  // namespace hisp::core
