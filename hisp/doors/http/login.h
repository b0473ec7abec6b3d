#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/services.h"
#include "net/http_server.h"

namespace hisp::http {

/// Authenticates by the Authorization header. The result is empty if there is no such header.
Task<std::optional<core::Account>> log_in(core::Services& services, const net::Request& request);

/// Authenticates the request and sets the account and the token of `caller`, or throws.
Task<> require_login(core::Services& services, const net::Request& request, core::Caller& caller);

}  // namespace hisp::http
