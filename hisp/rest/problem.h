#pragma once

#include "hisp/core/caller.h"
#include "net/http_message.h"

namespace hisp::rest {

/// The one table from reasons to HTTP. A peer's own refusal is mirrored instead.
int http_status(Reason reason);

/// A response with no body and the headers that its status demands.
net::Response bare_response(int status);

/// RFC 9457 for a caller who is logged in. Anybody else gets no body.
net::Response problem_response(const Error& error, const core::Caller& caller);

}  // namespace hisp::rest
