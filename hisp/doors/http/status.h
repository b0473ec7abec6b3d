#pragma once

#include "base/error.h"
#include "net/http_message.h"

namespace hisp::http {

/// Maps a reason to its HTTP status. This is the only such table.
int status_of(Reason reason);

/// Builds a response with no body and with the headers that its status requires.
net::Response bare_response(int status);

/// Builds a refusal with no body and the reason code in a header. A peer's refusal keeps the peer's
/// status.
net::Response bare_refusal(const Error& error);

/// Adds the headers that keep a response out of caches and stop a browser from running its content.
void add_protective_headers(net::Response& response);

}  // namespace hisp::http
