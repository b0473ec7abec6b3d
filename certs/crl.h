#pragma once

#include "certs/certificate.h"
#include "certs/standing.h"

namespace hisp::certs {

/// A revocation list that a given CA has signed. Copies share it, also between threads.
class Crl {
public:
    /// DER or PEM. Throws Reason::RevocationUnknown unless `issuer` has signed it.
    Crl(std::string_view bytes, Certificate issuer);

    const Currency& currency() const { return currency_; }

    /// RFC 5280 6.3.3, for a certificate of that issuer.
    Standing standing_of(const Certificate& certificate, Time now) const;

private:
    Certificate issuer_;
    std::shared_ptr<X509_CRL> handle_;
    Currency currency_;
};

}  // namespace hisp::certs
