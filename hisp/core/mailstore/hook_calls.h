#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"

/// Queues the calls to a mailbox's hooks. The JobHandler of a door makes them.
namespace hisp::core {

/// Queues the hook calls for a message that has just been stored.
void queue_arrival_calls(const Change& change, const Message& message, std::string_view body);

/// Queues the hook calls for a sent message whose state has just changed.
void queue_status_calls(const Change& change, const Message& message);

}  // namespace hisp::core
