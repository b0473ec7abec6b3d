#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include <openssl/types.h>

#include "base/time.h"

namespace hisp::certs {

/// An immutable X.509 certificate. Copies share it, also between threads.
class Certificate {
public:
    /// Wraps `certificate`, taking a reference of its own. Returns nothing if its key, dates or
    /// extensions cannot be read.
    static std::optional<Certificate> share(X509* certificate);
    static std::optional<Certificate> from_der(std::string_view der);

    X509* get() const { return handle_.get(); }
    std::string der() const;
    std::string pem() const;

    /// Returns the SHA-256 of the DER form, in hexadecimal.
    const std::string& fingerprint() const { return fingerprint_; }
    std::string subject() const;
    std::string issuer() const;
    /// Returns the subject and the start of the fingerprint, to name the certificate in a message.
    std::string label() const;

    Time not_before() const { return not_before_; }
    Time not_after() const { return not_after_; }
    bool is_valid_at(Time time) const { return not_before_ <= time && time <= not_after_; }

    bool is_self_signed() const;
    /// Whether this certificate appears to be the issuer of `other`. It compares names and key
    /// identifiers and checks no signature, so it orders a chain but proves nothing.
    bool seems_to_have_issued(const Certificate& other) const;

    bool operator==(const Certificate& other) const { return fingerprint_ == other.fingerprint_; }

private:
    Certificate() = default;

    std::shared_ptr<X509> handle_;
    std::string fingerprint_;
    Time not_before_;
    Time not_after_;
};

using Certificates = std::vector<Certificate>;

bool includes(const Certificates& certificates, const Certificate& certificate);

/// Returns the issuers of `certificate` in `pool`, and their issuers, nearest first. Where a CA is
/// cross-certified, the result covers more than one chain.
Certificates issuers_of(const Certificate& certificate, const Certificates& pool);

/// Returns those among `certificate` and its issuers that are not self-signed and whose own issuer
/// is missing from `pool`.
Certificates lacking_an_issuer(const Certificate& certificate, const Certificates& pool);

/// Returns all the bytes of an ASN.1 string, so that a NUL inside cannot cut a name short.
std::string_view text_of(const ASN1_STRING* string);

/// Converts an ASN.1 time. Returns nothing if `time` is null or malformed.
std::optional<Time> read_time(const ASN1_TIME* time);

/// Describes a chain on one line for people to read, from the leaf up to the anchor.
std::string describe_chain(const Certificates& path);

}  // namespace hisp::certs
