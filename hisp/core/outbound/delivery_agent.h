#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/outbound/transport.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/route_selector.h"
#include "hisp/core/trust/trust.h"

namespace hisp::core {

/// Carries messages and statuses to other HISPs, deciding on trust anew at each attempt.
class DeliveryAgent final : public JobHandler {
public:
    DeliveryAgent(store::Store& store, Trust& trust, Queue& queue);

    /// Registers a transport, before the queue starts.
    void add_transport(Transport& transport);
    Transport& transport_for(const Protocol& protocol) const {
        return *transports_.at(protocol.name);
    }

    Task<Handover> attempt(const Job& job) override;
    void conclude(const Change& change, const Job& job, const Outcome& outcome) override;
    JobSubject subject_of(Snapshot snapshot, const Job& job) override;

private:
    struct Attempt;

    Attempt load(const Job& job);
    Transport& transport_that_defers() const;
    Task<> report(Attempt& current);
    Task<> redirect(Attempt& current, const Address& notified);
    Task<Handover> carry(Attempt& current);
    Task<Handover> seal_and_send(Attempt& current, const Plan& plan);
    Task<std::string> message_seal_parameters(Attempt& current, const Plan& plan);
    Task<Handover> send_as_sealed(const Attempt& current, const Protocol& protocol);

    store::Store& store_;
    Trust& trust_;
    std::map<KindName<Protocol>, Transport*> transports_;
};

}  // namespace hisp::core
