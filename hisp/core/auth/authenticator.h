#pragma once

#include <deque>
#include <map>
#include <variant>

#include "base/clock.h"
#include "base/future.h"
#include "net/ip.h"
#include "store/store.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/auth/shared_throttle.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {





/// Why the account may not log in now, whatever its secret.
std::optional<Error> check_account(const Account& account, std::string_view client_certificate,
                                   Time now);

class Authenticator {
public:
    

    Authenticator(store::Store& store, Clock& clock);

    /// Every failure looks the same to the caller; its cause is for the audit trail.
    Task<LoggedIn> authenticate(const Login& login);

    /// As authenticate(), for a caller that sees to the second factor. A token will not do.
    Task<Account> check_password(const Login& login);

    /// On the thread for passwords.
    Task<std::string> hash(const std::string& password);

    /// For systems that have no password. Empty if no account has that TLS client certificate.
    std::optional<Account> by_certificate_alone(const std::string& certificate,
                                                const net::IpAddress& client);

private:
    /// For what cannot be guessed. The throttle only keeps the audit trail from being flooded.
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
    /// Never by account alone: a stranger could then lock its owner out.
    SharedThrottle by_client_and_account_{store_.cluster(), clock_, "wrong-login", 10,
                                          login_retry_interval};
    SharedThrottle by_client_{store_.cluster(), clock_, "wrong-password", 100,
                              std::chrono::seconds(3)};

    std::string memory_key_;
    std::mutex mutex_;
    std::unordered_map<std::string, Instant> remembered_until_;
    /// By client, the attempts that need the thread. Each is told when it has come to the front.
    std::map<std::string, std::deque<Future<>>> lines_;

    /// One thread, so that guesses neither starve other work nor outrun the throttle.
    ThreadPool hashing_{1};
};

}  // namespace hisp::core
