#pragma once

#include <string>

#include "certs/selection.h"
#include "smime/envelope.h"
#include "smime/signature.h"

namespace hisp::smime {

/// A message whose signer is trusted to speak for `sender`. That is its From or, in a report, may
/// be the recipient whom it is about.
struct Opened {
    /// The fields that the signed part lacks, taken from outside, and then the signed part.
    std::string message;
    std::size_t borrowed_bytes = 0;
    Address sender;
    /// From the signer up to its anchor.
    certs::Certificates signer_path;
    /// Set if the signed part names no recipient, so that they are taken from outside. It is the
    /// envelope's key check value, by which a replay to somebody else can be known.
    std::optional<std::string> unaddressed_seal;

    std::string_view signed_part() const {
        return std::string_view(message).substr(borrowed_bytes);
    }
};

/// A message whose signature is right, by signers that are not judged yet.
struct Signed {
    /// Lasts until the next step of its Opening.
    std::string_view signed_part;
    certs::Certificates signers;
    certs::Certificates intermediates;
};

/// A decrypted message that is not believed yet. Between the two steps the caller may look up the
/// sender's certificates, which keeps all I/O out of this folder.
class Opening {
public:
    /// `sealed` and `receiver` must outlive this.
    Opening(const mime::Entity& sealed, const certs::LocalParty& receiver, certs::Policy policy);

    /// Who the message says it is from. Throws unless that is one address.
    Address claimed_sender() const;

    /// False if a signer's certificate has to be found elsewhere.
    bool carries_its_signers() const { return signature_.carries_its_signers(); }
    /// Whether the sender's published certificates could cure this refusal.
    bool discovery_may_cure(const Error& refusal) const;

    /// May be called again with more certificates.
    Signed verify(const certs::Certificates& discovered);
    /// After verify(), once one of its signers is trusted to speak for `sender`.
    Opened accept(certs::Certificates signer_path, const Address& sender) &&;

    /// Also decides on trust, with nothing fetched and so with no check of revocation.
    Opened finish(const certs::Certificates& discovered, Time now) &&;

private:
    Opening(const mime::Entity& sealed, const certs::LocalParty& receiver, certs::Policy policy,
            Decrypted decrypted);

    const mime::Entity& sealed_;
    const certs::LocalParty& receiver_;
    certs::Policy policy_;
    std::string key_check_value_;
    Signature signature_;
    /// The signed part is the end of this, or else of the signature's content.
    std::optional<std::string> rewritten_;
    std::string_view signed_part_;
    std::string borrowed_;
};

}  // namespace hisp::smime
