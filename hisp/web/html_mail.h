#pragma once

#include "net/http_message.h"

namespace hisp::web {

/// A correspondent's HTML for a frame, in which nothing runs and nothing is fetched.
net::Response sandboxed_page(std::string_view utf8);

/// Roughly what it says, to quote and to print.
std::string text_of_html(std::string_view utf8);

}  // namespace hisp::web
