#pragma once

#include <string>

#include "certs/checks.h"
#include "smime/cms.h"

namespace hisp::smime {

/// The signature layer of a message, detached or opaque (RFC 5751 3.4).
class Signature {
public:
    /// Parses a signed entity. Refuses one that is not signed, or signed only with weak digests.
    Signature(std::string entity, certs::Strength strength);

    /// Returns the signed content. It is unauthenticated until verify() has returned, and verify()
    /// may change its line ends.
    const std::string& content() const { return content_; }
    std::string take_content() && { return std::move(content_); }

    /// Returns the certificates that came with the signature.
    const certs::Certificates& certificates() const { return certificates_; }

    /// Whether the signature includes the certificate of every signer.
    bool carries_its_signers() const;

    /// Returns the certificates of the signers whose signature is valid, and throws if there is
    /// none. It does not decide whether they are trusted.
    certs::Certificates verify(const certs::Certificates& found_elsewhere);

private:
    void read_signed_data(const mime::Entity& entity);
    /// Reads a multipart/signed entity, and returns the part that is signed.
    std::string_view read_detached(std::string_view bytes, const mime::Entity& entity);
    void read_opaque(const mime::Entity& entity);
    /// Returns the certificates of those signers whose signature is valid.
    certs::Certificates valid_signers(const certs::Certificates& candidates) const;

    Cms cms_;
    /// One detached SignedData for each SignerInfo.
    std::vector<Cms> signers_;
    std::string content_;
    certs::Certificates certificates_;
};

}  // namespace hisp::smime
