#pragma once

#include "hisp/core/service/core.h"

/// Waiting for mail in any mailbox that the caller may read.
namespace hisp::core {

/// Changes with each arrival, and also when mail is deleted or a delegation changes.
std::string mail_mark(store::Reader& reader, const Caller& caller);

/// Returns once the mark is not `seen`, at the deadline, or when the server stops. Now and then it
/// asks `is_abandoned`, which may end it too.
Task<> await_mail(Core& core, const Caller& caller, std::string seen, Instant deadline,
                  std::function<Task<bool>()> is_abandoned);

}  // namespace hisp::core
