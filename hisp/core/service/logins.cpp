#include "hisp/core/service/logins.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/auth/authenticator.h"
#include "hisp/core/auth/layout.h"
#include "hisp/core/auth/records.h"
#include "hisp/core/auth/shared_throttle.h"
#include "hisp/core/auth/totp.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/tokens.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr std::size_t shortest_password = 10;
constexpr std::size_t time_length = 12;

// A secret begins with its time, so that old sessions are found without reading the others.
std::string session_key(std::string_view secret) {
    return key_of(secret.substr(0, time_length), to_hex(sha256(secret)));
}

Bytes login_mark(const Account& account) {
    return {sha256(
        key_of(sortable(account.created), key_of(account.password_hash, account.totp_secret)))};
}

void forget_old_sessions(store::Writer& writer, Time now) {
    auto range = layout::sessions.range();
    range.until = range.from + sortable(now - longest_session);
    std::vector<std::string> keys;
    layout::sessions.scan(writer, range, store::Order::Ascending,
                          [&](std::string_view key, const Session& /*session*/) {
                              keys.emplace_back(key);
                              return keys.size() < 16 ? store::Scan::Continue : store::Scan::Stop;
                          });
    for (const auto& key : keys) {
        layout::sessions.erase(writer, key);
    }
}

// A session that was last used in the future was dated by a wrong clock, and would never end.
bool is_over(const Session& session, Duration idle_limit, Time now) {
    return now >= session.last_used + idle_limit || now >= session.created + longest_session ||
           session.last_used > now + std::chrono::minutes(15);
}

Error wrong_code() {
    return {Reason::LoginFailed, "That code is wrong or has been used. Enter the next one."};
}

bool is_still_logged_in(store::Reader& reader, const Caller& caller, Time now) {
    const auto& then = caller.require_login();
    const auto stored = find_account(reader, then.address);
    return stored && stored->created == then.created && !stored->disabled &&
           stored->client_certificate == then.client_certificate &&
           (caller.token ? is_in_force(reader, caller.token->id, now)
                         : stored->password_hash == then.password_hash &&
                               stored->totp_secret == then.totp_secret);
}

}  // namespace

Logins::Logins(store::Store& store, Clock& clock, Authenticator& authenticator,
               Duration idle_timeout)
    : store_(store),
      clock_(clock),
      authenticator_(authenticator),
      idle_timeout_(idle_timeout),
      code_guesses_(std::make_unique<SharedThrottle>(store.cluster(), clock, "wrong-code", 5,
                                                     std::chrono::minutes(5))) {}

Logins::~Logins() = default;

Task<LoggedIn> Logins::authenticate(const Login& login) {
    return authenticator_.authenticate(login);
}

std::optional<Account> Logins::by_certificate_alone(const std::string& certificate,
                                                    const net::IpAddress& client) {
    return authenticator_.by_certificate_alone(certificate, client);
}

bool Logins::acts_for(const Caller& caller, const Address& address) {
    return store_.read_one([&](store::Reader& reader) { return caller.acts_for(reader, address); });
}

Account Logins::require_sender(const Caller& caller, const Address& from) {
    return store_.read([&](store::Reader& reader) { return caller.require_sender(reader, from); });
}

std::string Logins::generation() {
    return store_.read_one(
        [](store::Reader& reader) { return reader.get(layout::generation).value(); });
}

std::map<std::string, bool> Logins::still_logged_in(const std::map<std::string, Caller>& callers) {
    return store_.read([&](store::Reader& reader) {
        std::map<std::string, bool> verdicts;
        for (const auto& [name, caller] : callers) {
            verdicts.emplace(name, is_still_logged_in(reader, caller, clock_.now()));
        }
        return verdicts;
    });
}

// Wrong codes are throttled by account alone, since only somebody with the password gets this far.
std::uint64_t Logins::require_code(const Account& account, const std::string& code) {
    if (trim(code).empty()) {
        throw Error(Reason::CodeRequired, "Enter the code from your authenticator app.");
    }
    const auto now = clock_.now();
    if (code_guesses_->blocks(account.address.str())) {
        throw Error(Reason::Throttled, "Too many codes were wrong. Wait a few minutes.");
    }
    const auto step = totp_step_of(code, account.totp_secret, now);
    if (!step) {
        code_guesses_->count(account.address.str());
        throw wrong_code();
    }
    return *step;
}

Task<SignedIn> Logins::sign_in(const Login& login, const std::string& code) {
    SignedIn result;
    result.account = co_await authenticator_.check_password(login);
    const auto& account = result.account;
    const auto step =
        account.totp_secret.empty() ? std::nullopt : std::optional(require_code(account, code));
    const Caller caller{account, login.client.str()};
    result.secret = sortable(clock_.now()) + to_hex(random_bytes(32));
    co_await store_.write([&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        if (step && !use_totp_step(writer, account.address, *step)) {
            throw wrong_code();
        }
        forget_old_sessions(writer, clock_.read().cautious());
        layout::sessions.put(writer, session_key(result.secret),
                             {account.address, login_mark(account), change.now, change.now});
        change.note(events::signed_in, {.target = account.address.str()});
    });
    co_return result;
}

Task<Account> Logins::resume_session(const std::string& secret,
                                     const std::string& client_certificate, Activity activity) {
    const auto key = session_key(secret);
    const auto now = clock_.now();
    const auto idle_limit = idle_timeout_;
    std::optional<Session> session;
    auto account = store_.read([&](store::Reader& reader) {
        session = layout::sessions.get(reader, key);
        return session ? find_account(reader, session->owner) : std::nullopt;
    });
    if (!account || session->login_mark != login_mark(*account) ||
        is_over(*session, idle_limit, now) || check_account(*account, client_certificate, now)) {
        throw Error(Reason::LoginRequired, "You have been signed out. Sign in again.");
    }
    // The time of use is stored only now and then, so that not every request costs a commit.
    if (activity == Activity::ByUser && now >= session->last_used + idle_limit / 30) {
        co_await store_.write([&](store::Writer& writer) {
            if (auto stored = layout::sessions.get(writer, key)) {
                stored->last_used = now;
                layout::sessions.put(writer, key, *stored);
            }
        });
    }
    co_return std::move(*account);
}

Task<> Logins::sign_out(const Caller& caller, const std::string& secret) {
    co_await store_.write([&](store::Writer& writer) {
        layout::sessions.erase(writer, session_key(secret));
        caller.change_in(writer, clock_).note(events::signed_out, {.target = caller.actor().name});
    });
}

Task<std::string> Logins::hash_new_password(const std::string& password) {
    if (password.size() < shortest_password) {
        throw Error(Reason::InvalidArgument, "Choose a password of at least {} characters.",
                    shortest_password);
    }
    co_return co_await authenticator_.hash(password);
}

Task<> Logins::edit(const OwnLogin& own, std::string what,
                    const std::function<void(Account&)>& apply) {
    const auto& caller = own.caller;
    const auto& address = caller.require_login().address;
    try {
        co_await authenticator_.check_password(own.proof);
    } catch (const Error& error) {
        throw error.reason() == Reason::LoginFailed
            ? Error(Reason::Forbidden, "That is not your present password.").because(error)
            : error;
    }
    co_await store_.write([&](store::Writer& writer) {
        auto account = require_account(writer, address);
        apply(account);
        update_account(caller.change_in(writer, clock_), account, what);
        if (auto kept = layout::sessions.get(writer, session_key(own.kept_secret))) {
            kept->login_mark = login_mark(account);
            layout::sessions.put(writer, session_key(own.kept_secret), *kept);
        }
    });
}

Task<> Logins::change_password(const OwnLogin& own, const std::string& password) {
    const auto hash = co_await hash_new_password(password);
    const std::function<void(Account&)> apply = [&](Account& account) {
        account.password_hash = hash;
    };
    co_await edit(own, "password changed", apply);
}

Task<> Logins::enable_totp(const OwnLogin& own, const std::string& secret,
                           const std::string& code) {
    const auto step = totp_step_of(code, secret, clock_.now());
    if (!step) {
        throw Error(Reason::InvalidArgument,
                    "That code is wrong. Enter the one that the app shows now.");
    }
    const std::function<void(Account&)> apply = [&](Account& account) {
        account.totp_secret = secret;
        account.totp_step = *step;
    };
    co_await edit(own, "TOTP turned on", apply);
}

Task<> Logins::disable_totp(const OwnLogin& own) {
    const std::function<void(Account&)> apply = [](Account& account) {
        account.totp_secret.clear();
    };
    co_await edit(own, "TOTP turned off", apply);
}

}  // namespace hisp::core
