#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/doors/mhs/receiving.h"
#include "hisp/doors/mhs/transmissions.h"

namespace hisp::mhs {

/// Sends ebXML messages and signals. It first makes the contract's retries under one MessageId. It
/// then polls with Pings (slow retry), and after a Pong starts again under a new MessageId (MHS
/// 2.4.1.1 and 2.5.2, point 20).
class Sender final : public core::JobHandler {
public:
    explicit Sender(Node& node) : node_(node) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    core::JobSubject subject_of(core::Snapshot snapshot, const core::Job& job) override;
    std::optional<Duration> pause_after(core::Snapshot snapshot, const core::Job& job) override;

private:
    Task<core::Handover> carry(const core::Job& job, Transmission& transmission);
    Task<> await_pong(const Transmission& transmission);
    Task<bool> count_try(const core::Job& job, Transmission& transmission, Transmission counted);
    Task<core::Handover> judge(const Transmission& transmission, const net::Response& response);
    Task<> keep_response(const Transmission& transmission, const Arrival& arrival);
    Task<> mark_as_sent(const Transmission& transmission);

    Node& node_;
};

}  // namespace hisp::mhs
