#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/issuer_finder.h"
#include "hisp/core/trust/revocation.h"

namespace hisp::core {

/// Makes the trust decision of `certs`, completed by what has to be fetched from the network:
/// missing intermediates and revocation status.
class CertificateValidator {
public:
    CertificateValidator(Fetcher& web, Clock& clock, Executor& workers, certs::Policy policy)
        : clock_(clock),
          policy_(policy),
          issuers_(web, clock, workers),
          revocation_(web, clock, workers, policy.revocation) {}

    /// Validates each of `found` as a certificate to encrypt to. A download that is unfinished at
    /// `deadline` is a temporary failure.
    Task<std::vector<certs::Candidate>> judge_recipients(const certs::LocalParty& sender,
                                                         const Address& recipient,
                                                         const certs::Certificates& found,
                                                         Instant deadline, const Trace& trace);

    /// Returns the chain of the first of `signers` that is trusted for `sender`. Throws if none is.
    Task<certs::Certificates> require_trusted_signer(const certs::LocalParty& receiver,
                                                     const Address& sender,
                                                     const certs::Certificates& signers,
                                                     const certs::Certificates& intermediates);

private:
    struct Case;

    Task<> fetch_issuers(certs::Candidate& candidate, Case& details);
    Task<> complete(certs::Candidate& candidate, Case& details);

    Clock& clock_;
    certs::Policy policy_;
    IssuerFinder issuers_;
    RevocationChecker revocation_;
};

}  // namespace hisp::core
