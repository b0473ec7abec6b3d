#pragma once

#include "certs/certificate.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/lookup_cache.h"

namespace hisp::core {

/// Fetches missing intermediates by AIA caIssuers (RFC 5280 4.2.2.1). The results are only hints:
/// nothing is trusted for having been fetched this way.
class IssuerFinder {
public:
    static constexpr Duration remember_for = std::chrono::hours(1);

    IssuerFinder(Fetcher& web, Clock& clock, Executor& workers)
        : web_(web), clock_(clock), cache_(clock, workers, 256) {}

    /// Adds to `pool` an issuer that one of the certificate's chains lacks. Returns false if there
    /// is none to be had, and throws if the failure is temporary.
    Task<bool> extend(const certs::Certificate& certificate, certs::Certificates& pool,
                      Instant deadline, const Trace& trace);

private:
    using Cache = LookupCache<certs::Certificates>;

    Task<bool> add_issuer_of(const certs::Certificate& top, certs::Certificates& pool,
                             Instant deadline, const Trace& trace);
    Task<Cache::Answer> download(std::string url);

    Fetcher& web_;
    Clock& clock_;
    Cache cache_;
};

}  // namespace hisp::core
