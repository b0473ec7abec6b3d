#pragma once

#include "hisp/core/records/snapshot.h"
#include "hisp/core/records/trace.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/certificate_validator.h"
#include "hisp/core/trust/discovery.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/seal.h"
#include "hisp/core/trust/trust_cache.h"

namespace hisp::core {

/// How to seal for one remote address.
struct Plan {
    certs::Selection selection;
    const Protocol* protocol = nullptr;
    smime::KeyTransport key_transport = smime::KeyTransport::Pkcs1;

    /// The fingerprints of all certificates that could serve now.
    std::vector<std::string> signers;
    std::vector<std::string> recipients;

    Seal name() const;
    std::string seal(std::string_view message) const;
    /// What has to be kept beside the message to send it, the same each time.
    std::string seal_parameters_for(std::string_view message) const;
    /// Whether what was sealed earlier may still go out.
    bool permits(const Seal& earlier) const;
};

struct PlanRequest {
    Address from;
    Address to;
    Direction anchors = Direction::Outgoing;
    /// These four are as in Discovery::Query.
    Instant deadline = Instant::max();
    Discovery::Recall recall = Discovery::Recall::Allowed;
    std::optional<certs::Certificates> from_signature;
    Trace trace;
};

class RouteSelector {
public:
    RouteSelector(store::Store& store, Clock& clock, TrustCache& trust, Discovery& discovery,
                  CertificateValidator& validator, certs::Policy policy)
        : store_(store),
          clock_(clock),
          trust_(trust),
          discovery_(discovery),
          validator_(validator),
          policy_(policy) {}

    Task<Plan> plan(const PlanRequest& request);
    /// For what is sealed already.
    Task<const Protocol*> protocol(const PlanRequest& request);

private:
    certs::LocalParty sender(const PlanRequest& request);
    Discovery::Query query_for(const PlanRequest& request);
    Task<Plan> first_plan(const PlanRequest& request, const Route& route,
                          Discovery::Search& search);
    Plan choose(const certs::LocalParty& party, const Address& recipient,
                const std::vector<certs::Candidate>& candidates);

    store::Store& store_;
    Clock& clock_;
    TrustCache& trust_;
    Discovery& discovery_;
    CertificateValidator& validator_;
    certs::Policy policy_;
};

}  // namespace hisp::core
