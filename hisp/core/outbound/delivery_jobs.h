#pragma once

#include "hisp/core/queue/queue.h"

/// What the end of a message or status job means.
namespace hisp::core {

/// For a message that has just come, also for a second time: tells its source all that the answer
/// of that protocol does not. True if there is a job for it.
bool queue_receipts(const Change& change, const Message& message, Protocol protocol);

void conclude_delivery(const Change& change, const Job& job, const Outcome& outcome);

}  // namespace hisp::core
