#pragma once

#include "hisp/core/audit.h"

/// Messages for which another HISP owes a notification. The wait is on disk, so it survives a
/// restart.
namespace hisp::core {

/// From now on, unless the message has come as far as its sender asked.
void await_notice(const Change& change, const Message& message);

bool has_overdue_notices(store::Reader& reader, Duration timeout, Time now);
/// Ends a batch of the waits that are over, and fails each message that is still unconfirmed.
void fail_overdue_notices(const Change& change, Duration timeout);

}  // namespace hisp::core
