#pragma once

#include <string>
#include <vector>

#include "certs/binding.h"
#include "certs/identity.h"

/// The local CA, and certificate requests to a public CA.
namespace hisp::certs {

struct Validity {
    Time from;
    Time until;

    /// Returns a period that starts a little before `now`, for peers whose clocks are behind.
    static Validity starting(Time now, std::chrono::days length);
};

Identity create_authority(const Domain& domain, Validity validity);

/// Issues a Direct certificate: RSA-2048 with exactly one subjectAltName, as the ONC
/// test tool demands.
Identity issue_direct(const Identity& authority, const Holder& holder, Validity validity);

/// Issues a certificate for TLS only, which can never pass as a Direct certificate. `hosts` are
/// names or IP addresses.
Identity issue_tls(const Identity& authority, const std::vector<std::string>& hosts,
                   Validity validity);

/// Returns a PKCS#10 request in PEM, for a certificate like that of issue_direct().
std::string write_request(const PrivateKey& key, const Holder& holder,
                          const std::string& organisation);

}  // namespace hisp::certs
