#pragma once

#include "net/http_message.h"

/// The files that are built in. They are the same for everybody.
namespace hisp::web {

bool is_page(const net::RequestHead& head);
net::Response serve_page(const net::RequestHead& head);

}  // namespace hisp::web
