#pragma once

#include "base/error.h"
#include "net/http_message.h"

namespace hisp::http {

/// The one table from reasons to HTTP.
int status_of(Reason reason);

/// A response with no body and the headers that its status demands.
net::Response bare_response(int status);

/// The same with the reason in a header. A peer's own refusal is mirrored.
net::Response bare_refusal(const Error& error);

/// Adds what every answer has: it is not cached, and a browser runs nothing in it.
void add_protective_headers(net::Response& response);

}  // namespace hisp::http
