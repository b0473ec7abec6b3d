#pragma once

#include "certs/certificate.h"

/// Where a certificate says that more about it can be had. Only HTTP and HTTPS URLs are given.
namespace hisp::certs {

/// RFC 5280 4.2.2.1
std::vector<std::string> issuer_urls(const Certificate& certificate);
std::vector<std::string> ocsp_urls(const Certificate& certificate);
/// Whole lists and those of changes (RFC 5280 4.2.1.13 and 4.2.1.15).
std::vector<std::string> crl_urls(const Certificate& certificate);
/// RFC 5280 5.2.6
std::vector<std::string> delta_crl_urls(const X509_CRL* crl);

/// Whether it names any CRL or OCSP responder, also in a form that we cannot reach.
bool names_revocation_source(const Certificate& certificate);

}  // namespace hisp::certs
