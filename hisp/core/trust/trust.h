#pragma once

#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/certificate_validator.h"
#include "hisp/core/trust/discovery.h"
#include "hisp/core/trust/route_selector.h"
#include "hisp/core/trust/trust_cache.h"

namespace hisp::core {

/// One server's instances of the trust cache, discovery, validation and route selection.
struct Trust {
    Trust(store::Store& opened_store, Clock& time_source, Executor& workers, Fetcher& web,
          certs::Policy chosen_policy)
        : store(opened_store),
          clock(time_source),
          policy(chosen_policy),
          discovery(clock, workers),
          validator(web, clock, workers, policy),
          route_selector(store, clock, cache, discovery, validator, policy) {}

    store::Store& store;
    Clock& clock;
    const certs::Policy policy;
    TrustCache cache;
    Discovery discovery;
    CertificateValidator validator;
    RouteSelector route_selector;
};

}  // namespace hisp::core
