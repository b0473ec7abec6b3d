#pragma once

#include "net/http_client.h"

namespace hisp::net {

/// Returns the body of a 200 response, after up to five redirects. A redirect to another origin has
/// to pass the outbound guard, and one from HTTPS to HTTP is refused. An error is temporary only if
/// a retry may succeed.
Task<std::string> download(HttpClient& client, OutboundRequest request);

}  // namespace hisp::net
