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
    /// Takes a reference of its own. Empty if the key or the dates cannot be read.
    static std::optional<Certificate> share(X509* certificate);
    static std::optional<Certificate> from_der(std::string_view der);

    X509* get() const { return handle_.get(); }
    std::string der() const;
    std::string pem() const;

    /// SHA-256 of the DER form, in hexadecimal.
    const std::string& fingerprint() const { return fingerprint_; }
    std::string subject() const;
    std::string issuer() const;
    /// The subject and the start of the fingerprint, for a sentence.
    std::string label() const;

    Time not_before() const { return not_before_; }
    Time not_after() const { return not_after_; }
    bool is_valid_at(Time time) const { return not_before_ <= time && time <= not_after_; }

    bool is_self_signed() const;
    /// Judges by names and key identifiers only, so it orders a chain but proves nothing.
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

/// The issuers of `certificate` among `pool` and theirs, nearest first. Where a CA is
/// cross-certified, that is more than one chain.
Certificates issuers_of(const Certificate& certificate, const Certificates& pool);

/// Those of `certificate` and its issuers at which a chain breaks off, as `pool` has no more.
Certificates lacking_an_issuer(const Certificate& certificate, const Certificates& pool);

/// With its length, so that a NUL inside cannot cut a name short.
std::string_view text_of(const ASN1_STRING* string);

/// Empty for null, and for what is no time.
std::optional<Time> read_time(const ASN1_TIME* time);

/// For people.
std::string describe_chain(const Certificates& path);

}  // namespace hisp::certs
