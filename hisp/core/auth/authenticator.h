#pragma once

#include <deque>
#include <map>
#include <variant>

#include "base/clock.h"
#include "base/future.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/auth/shared_throttle.h"
#include "hisp/core/registry/records.h"
#include "net/ip.h"
#include "store/store.h"

namespace hisp::core {

/// Returns why the account may not log in now even with the right secret, or nothing if it may.
std::optional<Error> check_account(const Account& account, std::string_view client_certificate,
                                   Time now);

class Authenticator {
public:
    Authenticator(store::Store& store, Clock& clock);

    /// Checks a password or a token. Every failure looks the same to the client; its cause is for
    /// the audit trail.
    Task<LoggedIn> authenticate(const Login& login);

    /// Checks a password, for a caller that checks the second factor itself. It accepts no token.
    Task<Account> check_password(const Login& login);

    /// Hashes a password on the thread that is reserved for password hashing.
    Task<std::string> hash(const std::string& password);

    /// Logs in a system that has no password by its TLS client certificate. The result is empty if
    /// no account has that certificate.
    std::optional<Account> by_certificate_alone(const std::string& certificate,
                                                const net::IpAddress& client);

private:
    /// Refuses a token or a certificate. Neither can be guessed, so the throttle here only keeps
    /// the audit trail from being flooded.
    [[noreturn]] void refuse(const net::IpAddress& client, std::string_view kind,
                             const Error& cause);
    LoggedIn by_token(const Login& login, const TokenLogin& secret);
    Task<Account> by_password(const Login& login, const PasswordLogin& secret);

    struct Attempt;
    Task<> hash_in_turn(const Attempt& attempt);
    Task<> hash_and_compare(const Attempt& attempt);
    bool is_remembered(const Attempt& attempt);
    void remember(const Attempt& attempt);
    [[noreturn]] void fail(const Attempt& attempt, const Error& cause);

    store::Store& store_;
    Clock& clock_;
    /// Failed logins by client and account. They are never counted by account alone, because a
    /// stranger could then lock its owner out.
    SharedThrottle by_client_and_account_{store_.cluster(), clock_, "wrong-login", 10,
                                          login_retry_interval};
    SharedThrottle by_client_{store_.cluster(), clock_, "wrong-password", 100,
                              std::chrono::seconds(3)};

    std::string memory_key_;
    std::mutex mutex_;
    std::unordered_map<std::string, Instant> remembered_until_;
    /// The attempts that wait for the hashing thread, by client. Each is woken when it is first in
    /// its line.
    std::map<std::string, std::deque<Future<>>> lines_;

    /// A single hashing thread, so that guesses neither starve other work nor outrun the throttle.
    ThreadPool hashing_{1};
};

}  // namespace hisp::core
