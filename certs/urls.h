#pragma once

#include "certs/certificate.h"

/// The URLs in a certificate for its issuer, CRLs and OCSP. Only HTTP and HTTPS URLs are returned.
namespace hisp::certs {

/// Returns the caIssuers URLs of the Authority Information Access extension (RFC 5280 4.2.2.1).
std::vector<std::string> issuer_urls(const Certificate& certificate);
std::vector<std::string> ocsp_urls(const Certificate& certificate);
/// Returns the URLs of complete CRLs and of delta CRLs (RFC 5280 4.2.1.13 and 4.2.1.15).
std::vector<std::string> crl_urls(const Certificate& certificate);
/// Returns the URLs in the Freshest CRL extension of `crl` (RFC 5280 5.2.6).
std::vector<std::string> delta_crl_urls(const X509_CRL* crl);

/// Whether `certificate` names any CRL or OCSP responder, even in a form that we cannot reach.
bool names_revocation_source(const Certificate& certificate);

}  // namespace hisp::certs
