#pragma once

#include "hisp/core/service/core.h"

/// Signing in with a browser, and what users may change about their own login.
namespace hisp::core {

constexpr Duration longest_session = std::chrono::hours(12);

struct SignedIn {
    Account account;
    /// For the cookie. Only its digest is kept.
    std::string secret;
};

/// `login` has a password. An account with TOTP needs its `code` too.
Task<SignedIn> sign_in(Core& core, const Login& login, const std::string& code);

/// A page that only polls is not a user at work.
enum class Activity { ByUser, InBackground };

/// Throws once the session has been idle too long, or the account's login has changed.
Task<Account> resume_session(Core& core, const std::string& secret,
                             const std::string& client_certificate, Activity activity);

Task<> sign_out(Core& core, const Caller& caller, const std::string& secret);

/// A hash for a password that is chosen over the network. Refuses a short one.
Task<std::string> hash_new_password(Core& core, const std::string& password);

/// Each of these ends every session of the account, except the one with `kept_secret`.
struct OwnLogin {
    Core& core;
    const Caller& caller;
    /// With the present password, so that an open browser alone is not enough.
    Login proof;
    std::string kept_secret;

    Task<> change_password(const std::string& password) const;
    /// `code` shows that the app has the secret.
    Task<> enable_totp(const std::string& secret, const std::string& code) const;
    Task<> disable_totp() const;

private:
    Task<> edit(std::string what, const std::function<void(Account&)>& apply) const;
};

}  // namespace hisp::core
