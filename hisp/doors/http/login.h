#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/services.h"
#include "net/http_server.h"

namespace hisp::http {

/// By the Authorization header. Empty if there is none.
Task<std::optional<core::Account>> log_in(core::Services& services, const net::Request& request);

/// Fills in the account and the token, or throws.
Task<> require_login(core::Services& services, const net::Request& request, core::Caller& caller);

}  // namespace hisp::http
