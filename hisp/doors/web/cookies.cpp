#include "hisp/doors/web/cookies.h"

#include "base/crypto.h"
#include "base/error.h"
#include "base/text.h"

namespace hisp::web {
namespace {

// The name includes a digest of the server's URL, because a browser shares cookies between all
// ports of a host (RFC 6265 8.5).
std::string cookie_name(const std::string& base) {
    return "__Host-hisp-" + to_hex(sha256(base).substr(0, 4));
}

}  // namespace

std::string session_in(const net::Headers& headers, const std::string& base) {
    const auto cookies = headers.find("Cookie").value_or("");
    for (const auto cookie : split(cookies, ';')) {
        if (const auto [name, value] = cut(trim(cookie), '='); name == cookie_name(base)) {
            return std::string(value);
        }
    }
    return {};
}

std::string session_cookie(const std::string& secret, const std::string& base) {
    return fmt::format("{}={}; Path=/; Secure; HttpOnly; SameSite=Strict{}", cookie_name(base),
                       secret, secret.empty() ? "; Max-Age=0" : "");
}

std::string csrf_token_of(const std::string& session) {
    return to_hex(hmac_sha256(session, "csrf"));
}

void require_own_page(const net::Headers& headers, const std::string& session,
                      const std::string& base) {
    const auto origin = headers.find("Origin");
    const auto site = headers.find("Sec-Fetch-Site");
    const bool is_foreign = site ? *site != "same-origin"
                                 : origin && *origin != base &&
                                       *origin != "https://" + headers.find("Host").value_or("");
    if (is_foreign ||
        (!session.empty() && !equals_in_constant_time(headers.find(csrf_header).value_or(""),
                                                      csrf_token_of(session)))) {
        throw Error(Reason::Forbidden,
                    "This request does not come from our own page. Reload it and try again.");
    }
}

}  // namespace hisp::web
