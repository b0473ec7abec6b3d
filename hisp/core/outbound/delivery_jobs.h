#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/trust/protocol.h"

/// The jobs that carry messages and statuses to other HISPs, and the recording of their outcomes.
namespace hisp::core {

extern const Declared<JobKind> message_jobs;
extern const Declared<JobKind> status_jobs;

/// Queues the receipts for a message that has just arrived, even as a repeat, beyond those that the
/// protocol's own response gives. Returns true if it has queued a job.
bool queue_receipts(const Change& change, const Message& message, Receipts receipts);

void conclude_delivery(const Change& change, const Job& job, const Outcome& outcome);

}  // namespace hisp::core
