#pragma once

#include "net/http_message.h"

/// This file handles the session cookie and the defence against cross-site request forgery.
namespace hisp::web {

constexpr std::string_view csrf_header = "Hisp-Csrf";

/// Returns the session secret from the cookie, or an empty string if there is none. `base` is the
/// public URL of this server.
std::string session_in(const net::Headers& headers, const std::string& base);

/// Writes the Set-Cookie value for a session. An empty `secret` removes the cookie.
std::string session_cookie(const std::string& secret, const std::string& base);

std::string csrf_token_of(const std::string& session);

/// Refuses a request that changes something if it may come from another site's page. `session` is
/// empty for other kinds of login, which a browser may also send by itself.
void require_own_page(const net::Headers& headers, const std::string& session,
                      const std::string& base);

}  // namespace hisp::web
