#pragma once

#include "certs/certificate.h"
#include "certs/revocation_status.h"

namespace hisp::certs {

/// Returns an OCSP request in DER. It has no nonce, because most responders serve responses that
/// were produced beforehand (RFC 5019 2.1.1).
std::string write_ocsp_request(const Certificate& certificate, const Certificate& issuer);

/// Reads the status of `certificate` from an OCSP response. The response counts only if `issuer`,
/// or a responder that it has designated, signed it (RFC 6960 4.2.2.2).
RevocationStatus read_ocsp_response(std::string_view der, const Certificate& certificate,
                                    const Certificate& issuer, Time now);

}  // namespace hisp::certs
