#pragma once

#include "certs/certificate.h"
#include "certs/revocation_status.h"

namespace hisp::certs {

/// In DER. It has no nonce, as most responders serve answers made beforehand (RFC 5019 2.1.1).
std::string write_ocsp_request(const Certificate& certificate, const Certificate& issuer);

/// Believes only `issuer`, or a responder that it has named as such (RFC 6960 4.2.2.2).
RevocationStatus read_ocsp_response(std::string_view der, const Certificate& certificate,
                                    const Certificate& issuer, Time now);

}  // namespace hisp::certs
