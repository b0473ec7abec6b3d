#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/trust/protocol.h"

/// What the end of a message or status job means.
namespace hisp::core {

extern const Declared<JobKind> message_jobs;
extern const Declared<JobKind> status_jobs;

/// For a message that has just come, also for a second time: tells its source all that the answer
/// of that protocol does not. True if there is a job for it.
bool queue_receipts(const Change& change, const Message& message, Receipts receipts);

void conclude_delivery(const Change& change, const Job& job, const Outcome& outcome);

}  // namespace hisp::core
