#pragma once

#include "hisp/core/records/trace.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/issuer_finder.h"
#include "hisp/core/trust/revocation.h"

namespace hisp::core {

/// The one trust decision of `certs`, completed by what only the network knows: missing
/// intermediates and revocations.
class CertificateValidator {
public:
    CertificateValidator(Fetcher& web, Clock& clock, Executor& workers, certs::Policy policy)
        : clock_(clock),
          policy_(policy),
          issuers_(web, clock, workers),
          revocation_(web, clock, workers, policy.revocation) {}

    /// Each of `found` as a certificate to encrypt to. After `deadline`, what is left to fetch is
    /// a temporary failure.
    Task<std::vector<certs::Candidate>> judge_recipients(const certs::LocalParty& sender,
                                                         const Address& recipient,
                                                         const certs::Certificates& found,
                                                         Instant deadline, const Trace& trace);

    /// The chain of the first of `signers` that speaks for `sender`. Throws if none does.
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
