#pragma once

#include <string>
#include <string_view>

#include "certs/identity.h"
#include "smime/sealing.h"

namespace hisp::smime {

/// How the content key is encrypted. Every peer reads PKCS#1 v1.5.
enum class KeyTransport { Pkcs1, Oaep };

/// Wraps, signs (SHA-256) and encrypts (AES-256-CBC) a message whose line ends are canonical.
/// Whether `recipient` deserves trust has been decided before.
std::string seal(std::string_view message, const certs::Identity& signer,
                 const certs::Certificate& recipient, KeyTransport transport = KeyTransport::Pkcs1);

/// Agents on SMTP drop a copy whose recipient is in neither To nor Cc (Applicability
/// Statement 1.3).
enum class BlindCopy { AsItIs, NamedInCc };

/// The part of seal() that takes the keys. A SealedSource does the rest.
Sealing prepare_sealing(std::string_view message, const certs::Identity& signer,
                        const certs::Certificate& recipient, KeyTransport transport,
                        BlindCopy blind_copy);

/// An upper bound on what sealing, by us or by others, makes of a message of that size.
std::size_t largest_sealed_size(std::size_t message_size);

}  // namespace hisp::smime
