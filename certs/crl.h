#pragma once

#include "certs/certificate.h"
#include "certs/revocation_status.h"

namespace hisp::certs {

/// A revocation list that a CA of a given chain has signed. Copies share it, also between threads.
class Crl {
public:
    /// Parses a CRL in DER or PEM. Throws Reason::RevocationUnknown unless one of `authorities` has
    /// signed it. Those are an issuer and the CAs above it, which may keep an indirect CRL for it
    /// (RFC 5280 5.2.5).
    Crl(std::string_view bytes, Certificates authorities);

    const UpdateTimes& update_times() const { return update_times_; }

    /// Returns the URLs of the delta CRLs for this list (RFC 5280 5.2.6).
    std::vector<std::string> delta_urls() const;

    /// Returns the status of a certificate issued by the first of the authorities (RFC 5280 6.3.3).
    RevocationStatus status_of(const Certificate& certificate, Time now) const;

private:
    Certificates authorities_;
    std::shared_ptr<X509_CRL> handle_;
    UpdateTimes update_times_;
};

}  // namespace hisp::certs
