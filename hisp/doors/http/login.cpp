#include "hisp/doors/http/login.h"

#include "base/base64.h"
#include "base/text.h"
#include "hisp/core/auth/login.h"

namespace hisp::http {
namespace {

// Reads Basic (RFC 7617) or Bearer (RFC 6750) credentials. Any other scheme gives a login that
// fails like any wrong one.
core::Login read_login(std::string_view authorization, const net::Client& client) {
    core::Login login{.client = client.address, .client_certificate = client.certificate};
    const auto [scheme, value] = cut(authorization, ' ');
    if (equals_ignoring_case(scheme, "Basic")) {
        const auto pair = base64_decode(value).value_or("");
        const auto [user, password] = cut(pair, ':');
        login.secret = core::PasswordLogin{std::string(user), std::string(password)};
    } else {
        login.secret = core::TokenLogin{
            std::string(equals_ignoring_case(scheme, "Bearer") ? trim(value) : "")};
    }
    return login;
}

}  // namespace

Task<std::optional<core::Account>> log_in(core::Services& services, const net::Request& request) {
    const auto authorization = request.head().headers.find("Authorization");
    if (!authorization) {
        co_return std::nullopt;
    }
    const auto login = read_login(*authorization, request.client());
    auto logged_in = co_await services.logins.authenticate(login);
    co_return std::move(logged_in.account);
}

Task<> require_login(core::Services& services, const net::Request& request, core::Caller& caller) {
    if (const auto authorization = request.head().headers.find("Authorization")) {
        const auto login = read_login(*authorization, request.client());
        auto logged_in = co_await services.logins.authenticate(login);
        caller.account = std::move(logged_in.account);
        caller.token = std::move(logged_in.token);
    }
    caller.require_login();
}

}  // namespace hisp::http
