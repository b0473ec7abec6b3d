#include <qrencode.h>

#include "base/openssl.h"
#include "base/text.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/auth/totp.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/logins.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/cookies.h"

namespace hisp::web {
namespace {

core::Login login_of(const Exchange& exchange, std::string user, std::string password) {
    const auto& client = exchange.request.client();
    return {core::PasswordLogin{std::move(user), std::move(password)}, client.address,
            client.certificate};
}

core::OwnLogin own_login(Exchange& exchange) {
    return {exchange.caller,
            login_of(exchange, exchange.caller.actor().name, exchange.input.required("password")),
            exchange.session};
}

net::Response describe_session(const Exchange& exchange) {
    const auto& account = exchange.caller.require_login();
    const auto& settings = exchange.services.settings;
    return json_response(
        {{"address", account.address.str()},
         {"roles",
          http::list_of(account.roles, [](core::Role role) { return core::role_names.of(role); })},
         {"totp", !account.totp_secret.empty()},
         {"csrf", or_null(exchange.session.empty() ? "" : csrf_token_of(exchange.session))},
         {"idle_seconds", std::chrono::ceil<std::chrono::seconds>(settings.idle_timeout).count()},
         {"message_size", settings.message_size},
         {"fhircast", static_cast<bool>(exchange.sources.current_patient)}});
}

/// Encodes `text` as a QR code, with a string of 0 and 1 for each row.
boost::json::array qr_code(const std::string& text) {
    const Handle<QRcode, QRcode_free> code(QRcode_encodeString8bit(text.c_str(), 0, QR_ECLEVEL_M));
    if (!code) {
        throw Error(Reason::Internal, "The QR code could not be made.");
    }
    boost::json::array rows;
    const auto width = static_cast<std::size_t>(code->width);
    for (std::size_t y = 0; y < width; ++y) {
        std::string row;
        for (std::size_t x = 0; x < width; ++x) {
            row += (code->data[y * width + x] & 1U) != 0 ? '1' : '0';
        }
        rows.emplace_back(row);
    }
    return rows;
}

Task<net::Response> sign_in(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto login = login_of(exchange, std::string(trim(input.required("address"))),
                                input.required("password"));
    const auto code = input.text("code");
    auto signed_in = co_await exchange.services.logins.sign_in(login, code);
    exchange.caller.account = std::move(signed_in.account);
    exchange.session = std::move(signed_in.secret);
    auto response = describe_session(exchange);
    response.headers.add("Set-Cookie", session_cookie(exchange.session, exchange.base));
    co_return response;
}

Task<net::Response> get_session(Exchange& exchange) {
    co_return describe_session(exchange);
}

Task<net::Response> sign_out(Exchange& exchange) {
    co_await exchange.services.logins.sign_out(exchange.caller, exchange.session);
    auto response = no_content();
    response.headers.add("Set-Cookie", session_cookie("", exchange.base));
    co_return response;
}

Task<net::Response> change_password(Exchange& exchange) {
    const auto own = own_login(exchange);
    const auto chosen = exchange.input.required("new_password");
    co_await exchange.services.logins.change_password(own, chosen);
    co_return no_content();
}

Task<net::Response> propose_totp(Exchange& exchange) {
    const auto secret = core::new_totp_secret();
    const auto uri = fmt::format("otpauth://totp/hisp:{}?secret={}&issuer=hisp",
                                 percent_encode(exchange.caller.actor().name, "@"), secret);
    co_return json_response({{"secret", secret}, {"uri", uri}, {"qr", qr_code(uri)}});
}

Task<net::Response> enable_totp(Exchange& exchange) {
    const auto own = own_login(exchange);
    const auto secret = exchange.input.required("secret");
    const auto code = exchange.input.required("code");
    co_await exchange.services.logins.enable_totp(own, secret, code);
    co_return no_content();
}

Task<net::Response> disable_totp(Exchange& exchange) {
    const auto own = own_login(exchange);
    co_await exchange.services.logins.disable_totp(own);
    co_return no_content();
}

}  // namespace

Routes session_routes() {
    return {
        {"POST", "/session", Access::Anybody, sign_in, "address password code"},
        {"GET", "/session", Access::User, get_session},
        {"DELETE", "/session", Access::User, sign_out},
        {"POST", "/account/password", Access::User, change_password, "password new_password"},
        {"POST", "/account/totp/secret", Access::User, propose_totp},
        {"POST", "/account/totp/on", Access::User, enable_totp, "password secret code"},
        {"POST", "/account/totp/off", Access::User, disable_totp, "password"},
    };
}

}  // namespace hisp::web
