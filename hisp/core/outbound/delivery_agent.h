#pragma once

#include "hisp/core/queue/queue.h"
#include "hisp/core/trust/route_selector.h"

namespace hisp::core {

/// Carries messages and statuses to other HISPs, deciding on trust anew at each attempt.
class DeliveryAgent final : public JobHandler {
public:
    DeliveryAgent(store::Store& store, TrustCache& trust, RouteSelector& route_selector,
                  const Outside& outside)
        : store_(store), trust_(trust), route_selector_(route_selector), outside_(outside) {}

    Task<Handover> attempt(const Job& job) override;
    void conclude(const Change& change, const Job& job, const Outcome& outcome) override;
    JobSubject subject_of(store::Reader& reader, const Job& job) override;

private:
    struct Attempt;

    Attempt load(const Job& job);
    Task<> report(Attempt& current);
    Task<> redirect(Attempt& current, const Address& notified);
    Task<Handover> carry(Attempt& current);
    Task<Handover> seal_and_send(Attempt& current, const Plan& plan);
    Task<std::string> message_seal_parameters(Attempt& current, const Plan& plan);
    Task<Handover> send_as_sealed(const Attempt& current, Protocol protocol);

    store::Store& store_;
    TrustCache& trust_;
    RouteSelector& route_selector_;
    Outside outside_;
};

}  // namespace hisp::core
