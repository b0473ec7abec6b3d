#pragma once

#include <string>
#include <string_view>
#include <vector>

/// What OpenSSL has no call for. Broken input gives output that OpenSSL then refuses.
namespace hisp::smime {

/// Refuses BER that is broken, or has so many elements that parsing it would take many times its
/// size in memory.
void require_modest_structure(std::string_view ber);

/// One of OpenSSL's NIDs.
int content_cipher(std::string_view envelope);

/// Bouncy Castle puts AES-GCM into EnvelopedData, with the tag at the end of `ciphertext`.
/// OpenSSL reads it only as AuthEnvelopedData (RFC 5083 2.1), which this makes of it.
std::string as_authenticated_envelope(std::string_view envelope, std::string_view ciphertext);

struct SplitSignature {
    std::string without_certificates;
    /// Slices of the original.
    std::vector<std::string_view> certificates;
};

/// No signature covers the certificates of SignedData (RFC 5652 5.1). Taken out, they need not be
/// parsed again with every message. Stops at one more than `at_most`.
SplitSignature split_off_certificates(std::string_view signed_data, std::size_t at_most);

}  // namespace hisp::smime
