#pragma once

#include "hisp/core/core.h"

/// Waiting for mail in any mailbox that the caller may read.
namespace hisp::core {

/// Changes with each arrival, and also when mail is deleted or a delegation changes.
std::string mail_mark(store::Reader& reader, const Caller& caller);

/// Returns once the mark is not `seen`, at the deadline, or when the server stops.
Task<> await_mail(Core& core, const Caller& caller, std::string seen, Time deadline);

}  // namespace hisp::core
