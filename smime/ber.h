#pragma once

#include <string>
#include <string_view>
#include <vector>

/// The BER operations that OpenSSL does not offer. Malformed input gives output that
/// OpenSSL then refuses.
namespace hisp::smime {

/// Refuses BER that is broken, or has so many elements that parsing it would take many times its
/// size in memory.
void check_ber_limits(std::string_view ber);

std::string_view after_first_element(std::string_view ber);

/// Whether `cipher`, an OpenSSL NID, is AES-GCM.
bool is_aes_gcm(int cipher);

struct SplitEnvelope {
    std::string without_content;
    /// The encrypted content, which is empty if the envelope has none.
    std::string encrypted;
    /// The content encryption algorithm, as an OpenSSL NID.
    int cipher = 0;
};

/// Separates an envelope from its encrypted content, so that the content can be decrypted in place.
/// Input that is not an envelope is returned unchanged as `without_content`.
SplitEnvelope split_off_content(std::string envelope);

struct SplitSignature {
    /// The SignedData without its certificates and signers.
    std::string content_only;
    /// Each signer as a detached SignedData of its own, so that one can verify where another fails.
    std::vector<std::string> signers;
    /// The DER of each certificate, as a slice of the input.
    std::vector<std::string_view> certificates;
};

/// Splits SignedData into content, signers and certificates. No signature covers the certificates
/// (RFC 5652 5.1), and taken out they need not be parsed again with every message. Returns no more
/// than `at_most` + 1 certificates, and as many signers.
SplitSignature split_signed_data(std::string_view signed_data, std::size_t at_most);

}  // namespace hisp::smime
