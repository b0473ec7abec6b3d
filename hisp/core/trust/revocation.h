#pragma once

#include "base/bounded_cache.h"
#include "certs/crl.h"
#include "certs/selection.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/lookup_cache.h"

namespace hisp::core {

/// Asks every CRL and OCSP responder that a chain names, all at once. One revocation outweighs any
/// number of good answers.
class RevocationChecker {
public:
    /// The time after which a source counts as silent. A late answer is still cached.
    static constexpr Duration timeout = std::chrono::seconds(8);
    /// The longest time for which an answer is cached, even if its nextUpdate is further away.
    static constexpr Duration longest_memory = std::chrono::hours(24);

    RevocationChecker(Fetcher& web, Clock& clock, Executor& workers, certs::Revocation policy)
        : web_(web),
          clock_(clock),
          policy_(policy),
          crls_(clock, workers, 128),
          statuses_(clock, workers, 8192) {}

    struct Objection {
        Error refusal;
        /// The certificate of the chain that is revoked, if that is the reason.
        std::optional<certs::Certificate> revoked;
    };

    /// Checks a validated chain for revocation, and returns any objection. The anchor is not
    /// checked, as the operator chose it. If `deadline` comes before the sources have timed out, a
    /// temporary error is thrown.
    Task<std::optional<Objection>> check(const certs::Certificates& path, Instant deadline,
                                         const Trace& trace);

private:
    using Crls = LookupCache<certs::Crl>;
    using StatusCache = LookupCache<certs::RevocationStatus>;

    /// One certificate of a chain, with the pending requests for its status.
    struct Link {
        certs::Certificate certificate;
        std::vector<std::pair<std::string, StatusCache::Pending>> questions;
    };

    struct Revoked {
        std::string source;
        Time issued;
    };

    /// Starts the requests for a certificate's status.
    /// `authorities` are its issuer and the CAs above.
    Link ask_about(const certs::Certificate& certificate, const certs::Certificates& authorities);
    Task<std::optional<Error>> conclude(const Link& link, Instant deadline, const Trace& trace);
    Task<certs::RevocationStatus> hear(const StatusCache::Pending& pending, Instant deadline);

    Task<StatusCache::Answer> ask_responder(std::string url, certs::Certificate certificate,
                                            certs::Certificate issuer);
    Task<StatusCache::Answer> ask_list(std::string url, certs::Certificate certificate,
                                       certs::Certificates authorities);
    Crls::Pending list_at(const std::string& url, const certs::Certificates& authorities);
    Task<Crls::Answer> download_list(std::string url, certs::Certificates authorities);
    std::optional<Instant> expiry_of(const certs::RevocationStatus& revocation) const;

    Fetcher& web_;
    Clock& clock_;
    certs::Revocation policy_;
    /// The known revocations, by fingerprint. Neither silence nor a stale source may undo one.
    BoundedCache<std::optional<Revoked>> revoked_{8192};
    Crls crls_;
    StatusCache statuses_;
};

}  // namespace hisp::core
