#pragma once

#include "hisp/core/service/core.h"
#include "net/http_server.h"

namespace hisp::http {

/// By the Authorization header. Empty if there is none.
Task<std::optional<core::Account>> log_in(core::Core& core, const net::Request& request);

/// Fills in the account and the token, or throws.
Task<> require_login(core::Core& core, const net::Request& request, core::Caller& caller);

}  // namespace hisp::http
