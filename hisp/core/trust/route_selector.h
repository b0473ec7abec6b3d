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

    /// The fingerprints of all signing and all recipient certificates that are usable now.
    std::vector<std::string> signers;
    std::vector<std::string> recipients;

    Seal seal_id() const;
    std::string seal(std::string_view message) const;
    /// Returns the seal parameters, which are stored beside the message so that every attempt sends
    /// the same bytes.
    std::string seal_parameters_for(std::string_view message) const;
    /// Returns whether a message that was sealed earlier may still go out under this plan.
    bool permits(const Seal& earlier) const;
};

struct PlanRequest {
    Address from;
    Address to;
    Direction anchors = Direction::Outgoing;
    /// This field and the three after it are passed on to Discovery::Query, which describes them.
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
    /// Chooses only the protocol, for a message that its user has sealed already.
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
