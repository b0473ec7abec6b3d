#pragma once

#include <string>
#include <string_view>

#include "certs/identity.h"
#include "smime/seal_parameters.h"

namespace hisp::smime {

/// How the content key is encrypted. Every peer reads PKCS#1 v1.5.
enum class KeyTransport { Pkcs1, Oaep };

/// Wraps, signs (SHA-256) and encrypts (AES-256-CBC) a message whose line ends are canonical. The
/// caller has already decided that `recipient` is trusted.
std::string seal(std::string_view message, const certs::Identity& signer,
                 const certs::Certificate& recipient, KeyTransport transport = KeyTransport::Pkcs1);

/// Whether a Bcc recipient is moved to Cc in their own copy. Direct agents on SMTP drop a copy
/// whose recipient is in neither To nor Cc (Applicability Statement 1.3).
enum class BlindCopy { AsItIs, NamedInCc };

/// Does the public-key part of seal(): signing and key transport. A SealedSource does the rest.
SealParameters prepare_seal(std::string_view message, const certs::Identity& signer,
                            const certs::Certificate& recipient, KeyTransport transport,
                            BlindCopy blind_copy);

/// Returns an upper bound on the size of a message once it is sealed, by us or by others.
std::size_t largest_sealed_size(std::size_t message_size);

}  // namespace hisp::smime
