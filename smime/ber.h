#pragma once

#include <string>
#include <string_view>

/// What OpenSSL has no call for. Each takes an envelope that OpenSSL has parsed without complaint.
namespace hisp::smime {

/// One of OpenSSL's NIDs.
int content_cipher(std::string_view envelope);

/// Bouncy Castle puts AES-GCM into EnvelopedData, with the tag at the end of `ciphertext`.
/// OpenSSL reads it only as AuthEnvelopedData (RFC 5083 2.1), which this makes of it.
std::string as_authenticated_envelope(std::string_view envelope, std::string_view ciphertext);

}  // namespace hisp::smime
