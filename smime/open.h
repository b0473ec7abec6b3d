#pragma once

#include <string>

#include "certs/selection.h"
#include "smime/envelope.h"
#include "smime/signature.h"

namespace hisp::smime {

/// A decrypted, verified message whose signer is trusted to speak for `sender`. The sender is its
/// From address or, in a report, may be the recipient whom the report is about.
struct Opened {
    /// The outer header fields that the signed part lacks, followed by the signed part.
    std::string message;
    std::size_t borrowed_bytes = 0;
    Address sender;
    /// The certificate chain from the signer up to its anchor.
    certs::Certificates signer_path;
    /// The envelope's key check value, by which a replay to somebody else can be detected. It
    /// is set only if the signed part names no recipient, so that recipients come from
    /// unsigned headers.
    std::optional<std::string> unaddressed_seal;

    std::string_view signed_part() const {
        return std::string_view(message).substr(borrowed_bytes);
    }
};

/// A message whose signature is valid, but whose signers have not been checked for trust yet.
struct Signed {
    /// The signed entity. The view is valid until the next step of the Opening that returned it.
    std::string_view signed_part;
    certs::Certificates signers;
    certs::Certificates intermediates;
};

/// A decrypted message that is not verified yet. Between decrypting and verifying, the caller may
/// look up the sender's certificates, which keeps all I/O out of smime/.
class Opening {
public:
    /// Decrypts `sealed` with a key of `receiver`. Both must outlive this object.
    Opening(const mime::Entity& sealed, const certs::LocalParty& receiver, certs::Policy policy);

    /// Returns the unverified From address. Throws unless there is exactly one.
    Address claimed_sender() const;

    /// Whether the signature includes the certificate of every signer.
    bool carries_its_signers() const { return signature_.carries_its_signers(); }
    /// Whether the sender's published certificates could cure this refusal.
    bool discovery_may_cure(const Error& refusal) const;

    /// Verifies the signature. It may be called again with more `discovered` certificates.
    Signed verify(const certs::Certificates& discovered);
    /// Returns the opened message. Call it after verify(), once one of the signers is trusted to
    /// speak for `sender`.
    Opened accept(certs::Certificates signer_path, const Address& sender) &&;

    /// Verifies, decides on trust and accepts in one step. It fetches nothing, and so does not
    /// check revocation.
    Opened finish(const certs::Certificates& discovered, Time now) &&;

private:
    Opening(const mime::Entity& sealed, const certs::LocalParty& receiver, certs::Policy policy,
            Decrypted decrypted);

    const mime::Entity& sealed_;
    const certs::LocalParty& receiver_;
    certs::Policy policy_;
    std::string key_check_value_;
    Signature signature_;
    /// The content, if it had to be decoded or repaired. The signed part is a suffix of this, or
    /// else of the signature's content.
    std::optional<std::string> rewritten_;
    std::string_view signed_part_;
    std::string borrowed_;
};

}  // namespace hisp::smime
