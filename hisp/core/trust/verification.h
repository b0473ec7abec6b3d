#pragma once

#include "hisp/core/registry/records.h"
#include "hisp/core/trust/trust.h"
#include "smime/open.h"

/// The verification of sealed mail. Every refusal is the same Reason::NotVerified, with the cause
/// attached for the operator: telling them apart would make this server an oracle on its own keys
/// (RFC 3218).
namespace hisp::core {

Error not_verified(const Error& cause);

/// What a sealed entity is expected to hold. A message needs an incoming anchor. For a report any
/// anchor will do, so that mail which is allowed in one direction still gets its receipt.
enum class Expected { Message, Report, MessageOrReport };

/// Decrypts a message for a hosted address, verifies its signature, and decides on trust.
Task<smime::Opened> open_sealed(Trust& trust, const mime::Entity& sealed, const Address& receiver,
                                Expected expected);

/// Throws unless `sealed` is an S/MIME envelope of current strength, which is all that can be
/// checked without a key.
void require_enveloped_data(const mime::Entity& sealed);

/// Throws unless `sealed` is encrypted to a certificate of the end-to-end `account`.
void require_sealed_for(Trust& trust, const mime::Entity& sealed, const Account& account);

}  // namespace hisp::core
