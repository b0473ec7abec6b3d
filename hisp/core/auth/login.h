#pragma once

#include <variant>

#include "hisp/core/registry/records.h"
#include "net/ip.h"

namespace hisp::core {

struct PasswordLogin {
    std::string user;
    std::string password;
};

struct TokenLogin {
    std::string bearer;
};

struct Login {
    std::variant<PasswordLogin, TokenLogin> secret;
    net::IpAddress client;
    /// The TLS client certificate in DER, or empty if the client presented none.
    std::string client_certificate;
};

struct LoggedIn {
    Account account;
    /// The token that was used, or empty after a login by password.
    std::optional<Token> token;
};

/// A client that was refused with Reason::Throttled may try again this much later.
constexpr Duration login_retry_interval = std::chrono::seconds(30);

}  // namespace hisp::core
