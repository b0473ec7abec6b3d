#pragma once

#include <functional>
#include <memory>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/auth/login.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

class Authenticator;
class SharedThrottle;

constexpr Duration longest_session = std::chrono::hours(12);

struct SignedIn {
    Account account;
    /// The secret for the session cookie. Only its digest is stored.
    std::string secret;
};

/// Whether a request counts as use of its session. A page that only polls does not.
enum class Activity { ByUser, InBackground };

/// A user's request to change their own login.
struct OwnLogin {
    const Caller& caller;
    /// A login with the present password, so that an open browser alone is not enough.
    Login proof;
    /// The secret of the one session that goes on after the change.
    std::string kept_secret;
};

/// The use cases for authentication, delegation, browser sessions and changes to one's own login.
class Logins {
public:
    Logins(store::Store& store, Clock& clock, Authenticator& authenticator, Duration idle_timeout);
    ~Logins();

    /// Checks a password or a token. Every failure looks the same to the caller.
    Task<LoggedIn> authenticate(const Login& login);
    /// Finds the account that has this TLS client certificate, for systems that have no password.
    std::optional<Account> by_certificate_alone(const std::string& certificate,
                                                const net::IpAddress& client);

    /// Returns whether the caller owns the address or is its delegate.
    bool acts_for(const Caller& caller, const Address& address);
    /// Gives the account of `from`, and throws unless the caller may send in its name.
    Account require_sender(const Caller& caller, const Address& from);

    /// Returns a value that changes with every administrative change, after which a
    /// login may be void.
    std::string generation();
    /// Returns whether each caller's login still holds, under the same keys as in `callers`.
    std::map<std::string, bool> still_logged_in(const std::map<std::string, Caller>& callers);

    /// Begins a session. `login` has a password, and an account with TOTP needs its `code` too.
    Task<SignedIn> sign_in(const Login& login, const std::string& code);
    /// Returns the account of a session. Throws if the session has expired or been idle too long,
    /// or if the account's login has changed.
    Task<Account> resume_session(const std::string& secret, const std::string& client_certificate,
                                 Activity activity);
    Task<> sign_out(const Caller& caller, const std::string& secret);

    /// Hashes a password that is chosen over the network. It refuses a short one.
    Task<std::string> hash_new_password(const std::string& password);

    // change_password(), enable_totp() and disable_totp() end every other session of the account.
    Task<> change_password(const OwnLogin& own, const std::string& password);
    /// Turns TOTP on. `code` proves that the user's app has the secret.
    Task<> enable_totp(const OwnLogin& own, const std::string& secret, const std::string& code);
    Task<> disable_totp(const OwnLogin& own);

private:
    std::uint64_t require_code(const Account& account, const std::string& code);
    Task<> edit(const OwnLogin& own, std::string what, const std::function<void(Account&)>& apply);

    store::Store& store_;
    Clock& clock_;
    Authenticator& authenticator_;
    Duration idle_timeout_;
    /// The throttle on wrong one-time codes, by account.
    std::unique_ptr<SharedThrottle> code_guesses_;
};

}  // namespace hisp::core
