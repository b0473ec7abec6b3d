#include "hisp/core/service/sessions.h"

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/auth/totp.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/accounts.h"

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

// One that was last used in the future was dated by a wrong clock, and would never end.
bool is_over(const Session& session, Duration idle_limit, Time now) {
    return now >= session.last_used + idle_limit || now >= session.created + longest_session ||
           session.last_used > now + std::chrono::minutes(15);
}

Error wrong_code() {
    return {Reason::LoginFailed, "That code is wrong or has been used. Enter the next one."};
}

// By account, whatever the client: only one who has the password gets this far.
std::uint64_t require_code(Core& core, const Account& account, const std::string& code) {
    if (trim(code).empty()) {
        throw Error(Reason::CodeRequired, "Enter the code from your authenticator app.");
    }
    const auto now = core.clock.now();
    if (core.code_guesses.blocks(account.address.str())) {
        throw Error(Reason::Throttled, "Too many codes were wrong. Wait a few minutes.");
    }
    const auto step = totp_step_of(code, account.totp_secret, now);
    if (!step) {
        core.code_guesses.count(account.address.str());
        throw wrong_code();
    }
    return *step;
}

}  // namespace

Task<SignedIn> sign_in(Core& core, const Login& login, const std::string& code) {
    SignedIn result;
    result.account = co_await core.authenticator.check_password(login);
    const auto& account = result.account;
    const auto step = account.totp_secret.empty()
                          ? std::nullopt
                          : std::optional(require_code(core, account, code));
    const Caller caller{account, login.client.str()};
    result.secret = sortable(core.clock.now()) + to_hex(random_bytes(32));
    co_await core.store.write([&](store::Writer& writer) {
        const auto change = core.change(writer, caller);
        if (step && !use_totp_step(writer, account.address, *step)) {
            throw wrong_code();
        }
        forget_old_sessions(writer, core.clock.read().cautious());
        layout::sessions.put(writer, session_key(result.secret),
                             {account.address, login_mark(account), change.now, change.now});
        change.note(Event::SignedIn, {.target = account.address.str()});
    });
    co_return result;
}

Task<Account> resume_session(Core& core, const std::string& secret,
                             const std::string& client_certificate, Activity activity) {
    const auto key = session_key(secret);
    const auto now = core.clock.now();
    const auto idle_limit = core.settings.idle_timeout;
    std::optional<Session> session;
    auto account = core.store.read([&](store::Reader& reader) {
        session = layout::sessions.get(reader, key);
        return session ? find_account(reader, session->owner) : std::nullopt;
    });
    if (!account || session->login_mark != login_mark(*account) ||
        is_over(*session, idle_limit, now) || check_account(*account, client_certificate, now)) {
        throw Error(Reason::LoginRequired, "You have been signed out. Sign in again.");
    }
    // Not at each request, which would cost each one a commit.
    if (activity == Activity::ByUser && now >= session->last_used + idle_limit / 30) {
        co_await core.store.write([&](store::Writer& writer) {
            if (auto stored = layout::sessions.get(writer, key)) {
                stored->last_used = now;
                layout::sessions.put(writer, key, *stored);
            }
        });
    }
    co_return std::move(*account);
}

Task<> sign_out(Core& core, const Caller& caller, const std::string& secret) {
    co_await core.store.write([&](store::Writer& writer) {
        layout::sessions.erase(writer, session_key(secret));
        core.change(writer, caller).note(Event::SignedOut, {.target = caller.actor().name});
    });
}

Task<std::string> hash_new_password(Core& core, const std::string& password) {
    if (password.size() < shortest_password) {
        throw Error(Reason::InvalidArgument, "Choose a password of at least {} characters.",
                    shortest_password);
    }
    co_return co_await core.authenticator.hash(password);
}

Task<> OwnLogin::edit(std::string what, const std::function<void(Account&)>& apply) const {
    const auto& address = caller.require_login().address;
    try {
        co_await core.authenticator.check_password(proof);
    } catch (const Error& error) {
        throw error.reason() == Reason::LoginFailed
            ? Error(Reason::Forbidden, "That is not your present password.").because(error)
            : error;
    }
    co_await core.store.write([&](store::Writer& writer) {
        auto account = require_account(writer, address);
        apply(account);
        update_account(core.change(writer, caller), account, what);
        if (auto kept = layout::sessions.get(writer, session_key(kept_secret))) {
            kept->login_mark = login_mark(account);
            layout::sessions.put(writer, session_key(kept_secret), *kept);
        }
    });
}

Task<> OwnLogin::change_password(const std::string& password) const {
    const auto hash = co_await hash_new_password(core, password);
    const std::function<void(Account&)> apply = [&](Account& account) {
        account.password_hash = hash;
    };
    co_await edit("password changed", apply);
}

Task<> OwnLogin::enable_totp(const std::string& secret, const std::string& code) const {
    const auto step = totp_step_of(code, secret, core.clock.now());
    if (!step) {
        throw Error(Reason::InvalidArgument,
                    "That code is wrong. Enter the one that the app shows now.");
    }
    const std::function<void(Account&)> apply = [&](Account& account) {
        account.totp_secret = secret;
        account.totp_step = *step;
    };
    co_await edit("TOTP turned on", apply);
}

Task<> OwnLogin::disable_totp() const {
    const std::function<void(Account&)> apply = [](Account& account) {
        account.totp_secret.clear();
    };
    co_await edit("TOTP turned off", apply);
}

}  // namespace hisp::core
