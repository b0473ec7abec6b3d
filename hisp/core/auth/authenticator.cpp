#include "hisp/core/auth/authenticator.h"

#include "base/crypto.h"
#include "hisp/core/auth/passwords.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/tokens.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr Duration remember_for = std::chrono::minutes(5);

Error throttled() {
    return {Reason::Throttled, "Too many logins have failed. Wait {} and try again.",
            format_duration(login_retry_interval)};
}

Error login_failed(const Error& cause) {
    return Error(Reason::LoginFailed, "The login was refused.").because(cause);
}

Task<std::string> hashing(const std::string& password) {
    co_return hash_password(password);
}

}  // namespace

std::optional<Error> check_account(const Account& account, std::string_view client_certificate,
                                   Time now) {
    const auto name = account.address.str();
    if (account.disabled) {
        return Error(Reason::LoginFailed, "{} is disabled.", name);
    }
    if (!account.client_certificate) {
        return std::nullopt;
    }
    if (account.client_certificate->value != client_certificate) {
        return Error(Reason::LoginFailed, "{} did not show its client certificate.", name);
    }
    if (!parse_stored(*account.client_certificate).is_valid_at(now)) {
        return Error(Reason::LoginFailed,
                     "The client certificate of {} is expired or not yet valid.", name);
    }
    return std::nullopt;
}

struct Authenticator::Attempt {
    std::optional<Account> account;
    std::string_view password;
    std::string client;
    std::string client_and_account;
    /// The key in the cache of verified passwords. It covers the stored hash too, so that a
    /// password change invalidates the cached old password.
    std::string memory_digest;
};

Authenticator::Authenticator(store::Store& store, Clock& clock)
    : store_(store), clock_(clock), memory_key_(random_bytes(32)) {}

Task<LoggedIn> Authenticator::authenticate(const Login& login) {
    if (const auto* token = std::get_if<TokenLogin>(&login.secret)) {
        co_return by_token(login, *token);
    }
    // A mail program can send a token only in the password field.
    const auto& given = std::get<PasswordLogin>(login.secret);
    const auto token =
        store_.read([&](store::Reader& reader) { return verify_token(reader, given.password); });
    if (token && token->owner == Address::try_parse(given.user)) {
        co_return by_token(login, {given.password});
    }
    auto account = co_await by_password(login, given);
    if (!account.totp_secret.empty()) {
        throw Error(Reason::CodeRequired,
                    "{} signs in with a second factor, so its password alone opens nothing. Use a "
                    "token in its place.",
                    account.address.str());
    }
    LoggedIn logged_in{std::move(account)};
    co_return logged_in;
}

Task<Account> Authenticator::check_password(const Login& login) {
    return by_password(login, std::get<PasswordLogin>(login.secret));
}

Task<std::string> Authenticator::hash(const std::string& password) {
    return run_on(hashing_, hashing(password));
}

std::optional<Account> Authenticator::by_certificate_alone(const std::string& certificate,
                                                           const net::IpAddress& client) {
    auto holders =
        store_.read([&](store::Reader& reader) { return holders_of(reader, certificate); });
    if (holders.empty()) {
        return std::nullopt;
    }
    if (holders.size() > 1) {
        refuse(client, "certificate",
               Error(Reason::LoginFailed,
                     "{} and {} have the same client certificate, so it needs a password too.",
                     holders[0].address.str(), holders[1].address.str()));
    }
    if (const auto refusal = check_account(holders.front(), certificate, clock_.now())) {
        refuse(client, "certificate", *refusal);
    }
    return std::move(holders.front());
}

// A token cannot be guessed, so a good one is let in even from a throttled client.
LoggedIn Authenticator::by_token(const Login& login, const TokenLogin& secret) {
    std::optional<Token> token;
    const auto now = clock_.now();
    auto account = store_.read([&](store::Reader& reader) {
        token = verify_token(reader, secret.bearer);
        return token && !token->is_expired_at(now) ? find_account(reader, token->owner)
                                                   : std::nullopt;
    });
    const auto refusal =
        account ? check_account(*account, login.client_certificate, now)
                : Error(Reason::LoginFailed, "The bearer token is unknown, expired or revoked.");
    if (!refusal) {
        return {std::move(account).value(), std::move(token)};
    }
    refuse(login.client, "token", *refusal);
}

void Authenticator::refuse(const net::IpAddress& client, std::string_view kind,
                           const Error& cause) {
    const auto key = key_of(client.client_key(), kind);
    if (by_client_and_account_.blocks(key)) {
        throw throttled();
    }
    by_client_and_account_.count(key);
    throw login_failed(cause);
}

Task<Account> Authenticator::by_password(const Login& login, const PasswordLogin& secret) {
    const auto address = Address::try_parse(secret.user);
    Attempt attempt{.password = secret.password, .client = login.client.client_key()};
    attempt.client_and_account = key_of(attempt.client, address ? address->str() : "");
    if (address) {
        attempt.account =
            store_.read_one([&](store::Reader& reader) { return find_account(reader, *address); });
    }
    if (attempt.account) {
        attempt.memory_digest =
            hmac_sha256(memory_key_, key_of(attempt.account->password_hash, secret.password));
    }

    // The throttle comes before the cache, or a right guess would stand out among the refused ones.
    if (by_client_and_account_.blocks(attempt.client_and_account)) {
        throw throttled();
    }
    if (!is_remembered(attempt)) {
        co_await hash_in_turn(attempt);
    }
    if (const auto refusal =
            check_account(attempt.account.value(), login.client_certificate, clock_.now())) {
        fail(attempt, *refusal);
    }
    co_return std::move(attempt.account).value();
}

// A client has one attempt on the hashing thread at a time, so its guesses delay only itself.
Task<> Authenticator::hash_in_turn(const Attempt& attempt) {
    const Future<> turn;
    {
        const std::lock_guard lock(mutex_);
        auto& line = lines_[attempt.client];
        line.push_back(turn);
        line.front().set();
    }
    co_await turn.wait();
    std::exception_ptr failure;
    try {
        co_await run_on(hashing_, hash_and_compare(attempt));
    } catch (...) {
        failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    auto& line = lines_.at(attempt.client);
    line.pop_front();
    if (line.empty()) {
        lines_.erase(attempt.client);
    } else {
        line.front().set();
    }
    if (failure) {
        std::rethrow_exception(failure);
    }
}

// While this attempt waited, earlier ones may have tripped the throttle or cached the password.
Task<> Authenticator::hash_and_compare(const Attempt& attempt) {
    if (by_client_and_account_.blocks(attempt.client_and_account)) {
        throw throttled();
    }
    if (is_remembered(attempt)) {
        co_return;
    }
    if (by_client_.blocks(attempt.client)) {
        by_client_and_account_.count(attempt.client_and_account);
        throw throttled();
    }
    if (!verify_password(attempt.password, attempt.account ? attempt.account->password_hash : "")) {
        // An unknown name is not recorded: it is often a password typed in the wrong place.
        fail(attempt, attempt.account ? Error(Reason::LoginFailed, "Wrong password for {}.",
                                              attempt.account->address.str())
                                      : Error(Reason::LoginFailed, "There is no such user."));
    }
    remember(attempt);
}

bool Authenticator::is_remembered(const Attempt& attempt) {
    const std::lock_guard lock(mutex_);
    const auto found = remembered_until_.find(attempt.memory_digest);
    return found != remembered_until_.end() && clock_.instant() < found->second;
}

void Authenticator::remember(const Attempt& attempt) {
    const auto now = clock_.instant();
    const std::lock_guard lock(mutex_);
    std::erase_if(remembered_until_, [&](const auto& entry) { return entry.second <= now; });
    remembered_until_[attempt.memory_digest] = now + remember_for;
}

void Authenticator::fail(const Attempt& attempt, const Error& cause) {
    by_client_and_account_.count(attempt.client_and_account);
    by_client_.count(attempt.client);
    throw login_failed(cause);
}

}  // namespace hisp::core
