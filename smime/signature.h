#pragma once

#include <string>

#include "certs/fitness.h"
#include "smime/cms.h"

namespace hisp::smime {

/// The signature layer of a message, detached or opaque (RFC 5751 3.4).
class Signature {
public:
    /// Refuses an entity that is not signed, or only with weak digests.
    Signature(std::string entity, certs::Strength strength);

    /// What was signed. Nobody's word until verify() has returned, which may change line ends.
    const std::string& content() const { return content_; }
    std::string take_content() && { return std::move(content_); }

    /// The certificates that came with the signature.
    const certs::Certificates& certificates() const { return certificates_; }

    /// False if a signer's certificate has to be found elsewhere.
    bool carries_its_signers() const;

    /// The certificates whose keys made a signature that is right; at least one. Says nothing
    /// about trusting them.
    certs::Certificates verify(const certs::Certificates& found_elsewhere);

private:
    void read_signed_data(const mime::Entity& entity);
    /// Gives the part that is signed.
    std::string_view read_detached(std::string_view bytes, const mime::Entity& entity);
    void read_opaque(const mime::Entity& entity);
    /// The certificates of those signers whose signature is right.
    certs::Certificates valid_signers(const certs::Certificates& candidates) const;

    Cms cms_;
    /// Each has one SignerInfo.
    std::vector<Cms> signers_;
    std::string content_;
    certs::Certificates certificates_;
};

}  // namespace hisp::smime
