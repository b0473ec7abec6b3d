#pragma once

#include "hisp/core/auth/caller.h"
#include "net/http_message.h"

namespace hisp::rest {

/// RFC 9457 for a caller who is logged in. Anybody else gets no body.
net::Response problem_response(const Error& error, const core::Caller& caller);

}  // namespace hisp::rest
