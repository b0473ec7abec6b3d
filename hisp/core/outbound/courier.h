#pragma once

#include "hisp/core/queue/queue.h"
#include "hisp/core/trust/planner.h"

namespace hisp::core {

/// Carries messages and statuses to other HISPs, deciding on trust anew at each attempt.
class Courier final : public JobHandler {
public:
    Courier(store::Store& store, TrustCache& trust, Planner& planner, const Outside& outside)
        : store_(store), trust_(trust), planner_(planner), outside_(outside) {}

    Task<Handover> attempt(const Job& job) override;
    void conclude(const Change& change, const Job& job, const Outcome& outcome) override;
    JobSubject subject_of(store::Reader& reader, const Job& job) override;

private:
    struct Errand;

    Errand load(const Job& job);
    Task<> report(Errand& errand);
    Task<> redirect(Errand& errand, const Address& notified);
    Task<Handover> carry(Errand& errand);
    Task<Handover> seal_and_send(Errand& errand, const Plan& plan);
    Task<std::string> message_parcel(Errand& errand, const Plan& plan);
    Task<Handover> send_as_sealed(const Errand& errand, Protocol protocol);

    store::Store& store_;
    TrustCache& trust_;
    Planner& planner_;
    Outside outside_;
};

}  // namespace hisp::core
