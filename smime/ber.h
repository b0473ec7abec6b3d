#pragma once

#include <string>
#include <string_view>
#include <vector>

/// What OpenSSL has no call for. Broken input gives output that OpenSSL then refuses.
namespace hisp::smime {

/// Refuses BER that is broken, or has so many elements that parsing it would take many times its
/// size in memory.
void require_modest_structure(std::string_view ber);

std::string_view after_first_element(std::string_view ber);

/// For one of OpenSSL's NIDs.
bool is_aes_gcm(int cipher);

struct SplitEnvelope {
    std::string without_content;
    /// Empty if the envelope has none.
    std::string encrypted;
    /// One of OpenSSL's NIDs.
    int cipher = 0;
};

/// With its content taken out, an envelope can be decrypted where it lies. Anything but an envelope
/// is left as it is.
SplitEnvelope split_off_content(std::string envelope);

struct SplitSignature {
    /// With neither certificates nor signers.
    std::string content_only;
    /// Each as a detached SignedData of its own, so that one can count where another fails.
    std::vector<std::string> signers;
    /// Slices of the original.
    std::vector<std::string_view> certificates;
};

/// No signature covers the certificates of SignedData (RFC 5652 5.1). Taken out, they need not be
/// parsed again with every message. Stops at one more than `at_most` of them, and of the signers.
SplitSignature split_signed_data(std::string_view signed_data, std::size_t at_most);

}  // namespace hisp::smime
