#pragma once

#include "net/http_client.h"

namespace hisp::net {

/// The body of a 200, after up to five redirects. Each target on another origin has to pass the
/// guard, and HTTPS is never left for HTTP. Only a failure that may pass is temporary.
Task<std::string> download(HttpClient& client, OutboundRequest request);

}  // namespace hisp::net
