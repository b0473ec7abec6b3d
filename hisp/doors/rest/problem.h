#pragma once

#include "hisp/core/auth/caller.h"
#include "net/http_message.h"

namespace hisp::rest {

/// Builds a refusal. Only a caller who is logged in gets a body, with problem details (RFC 9457).
net::Response problem_response(const Error& error, const core::Caller& caller);

}  // namespace hisp::rest
