#pragma once

#include "net/http_message.h"

/// The session cookie, and what keeps another site from using it.
namespace hisp::web {

constexpr std::string_view csrf_header = "Hisp-Csrf";

/// Empty if there is none. `base` is the public URL of this server.
std::string session_in(const net::Headers& headers, const std::string& base);

/// An empty `secret` removes the cookie.
std::string session_cookie(const std::string& secret, const std::string& base);

std::string csrf_token_of(const std::string& session);

/// For a request that changes something. `session` is empty for another kind of login, which a
/// browser may also send by itself.
void require_own_page(const net::Headers& headers, const std::string& session,
                      const std::string& base);

}  // namespace hisp::web
