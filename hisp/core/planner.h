#pragma once

#include "hisp/core/discovery.h"
#include "hisp/core/trust_cache.h"

namespace hisp::core {

/// How to seal for one remote address.
struct Plan {
    certs::Selection selection;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;

    /// The fingerprints of all certificates that could serve now.
    std::vector<std::string> signers;
    std::vector<std::string> recipients;

    Seal name() const;
    std::string seal(std::string_view message) const;
    /// Whether what was sealed earlier may still go out.
    bool permits(const Seal& earlier) const;
};

struct PlanRequest {
    Address from;
    Address to;
    Direction anchors = Direction::Outgoing;
    /// For discovery.
    Duration wait = std::chrono::minutes(5);
    /// The other side has refused what we sealed, so what we remember is in doubt.
    bool discover_again = false;
};

class Planner {
public:
    Planner(store::Store& store, Clock& clock, TrustCache& trust, Discovery& discovery,
            certs::Policy policy)
        : store_(store), clock_(clock), trust_(trust), discovery_(discovery), policy_(policy) {}

    Task<Plan> plan(const PlanRequest& request);

private:
    certs::LocalParty sender(const PlanRequest& request);
    Plan choose(const PlanRequest& request, const Route& route, const certs::Certificates& found);

    store::Store& store_;
    Clock& clock_;
    TrustCache& trust_;
    Discovery& discovery_;
    certs::Policy policy_;
};

}  // namespace hisp::core
