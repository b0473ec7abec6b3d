#pragma once

#include "net/http_message.h"

/// Whether the request is for one of the built-in files, which are the same for everybody.
namespace hisp::web {

bool is_page(const net::RequestHead& head);
net::Response serve_page(const net::RequestHead& head);

}  // namespace hisp::web
