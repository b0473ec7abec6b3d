#include "hisp/admin/hosting.h"

#include "base/text.h"
#include "hisp/admin/changes.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/retention.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/tokens.h"
#include "mime/compose.h"
#include "store/store.h"

namespace hisp::admin {
namespace {

void tell_owner(const core::Change& change, const Address& owner, std::string_view what) {
    if (change.actor.name == owner.str()) {
        return;
    }
    const auto text = fmt::format(
        "The administrator {} has {}.\n\nThis can give access to your mail. If you did not expect "
        "it, ask them why.\n",
        change.actor.name, what);
    core::put_own_notice(change, owner, [&](const Address& from, const MessageId& id) {
        return mime::compose(
            {from, {{owner}}, "Access to your mailbox has changed", id, change.now},
            mime::text_node(text));
    });
}

Error locked_out() {
    return {Reason::InvalidArgument, "That would lock you out. Let another admin do it."};
}

void set_delegates(const core::Change& change, const core::Account& account,
                   const std::vector<Address>& wanted, std::vector<std::string>& grants) {
    auto unwanted = account.delegates;
    for (const auto& delegate : wanted) {
        if (std::erase(unwanted, delegate) == 0) {
            core::add_delegate(change, account.address, delegate);
            grants.push_back("made " + delegate.str() + " your delegate");
        }
    }
    for (const auto& delegate : unwanted) {
        core::revoke_delegate(change, account.address, delegate);
    }
}

/// Changes the account, and returns a phrase for its owner on each change that can
/// open the mailbox.
std::vector<std::string> apply_edit(const core::Change& change, const Address& address,
                                    const UserEdit& edit) {
    auto account = core::require_account(change.writer, address);
    std::vector<std::string> grants;
    std::vector<std::string> edited;
    const auto set = [&](std::string_view name, auto& field, const auto& value) {
        if (value) {
            field = *value;
            edited.emplace_back(name);
        }
        return value.has_value();
    };
    if (set("password", account.password_hash, edit.password_hash)) {
        grants.emplace_back("set a new password for you");
    }
    if (set("client_cert", account.client_certificate, edit.client_certificate)) {
        grants.emplace_back("changed your client certificate");
    }
    if (edit.resets_totp) {
        account.totp_secret.clear();
        edited.emplace_back("reset_totp");
        grants.emplace_back("turned off your two-step sign-in");
    }
    set("roles", account.roles, edit.roles);
    set("disabled", account.disabled, edit.disabled);
    set("quota", account.quota, edit.quota);
    if (change.actor.name == address.str() &&
        (account.disabled || std::ranges::count(account.roles, core::Role::Admin) == 0)) {
        throw locked_out();
    }
    if (!edited.empty()) {
        core::update_account(change, account, join(edited, ", ") + " set");
    }
    if (edit.delegates) {
        set_delegates(change, account, *edit.delegates, grants);
    }
    return grants;
}

}  // namespace

Rows Hosting::domains() {
    return transactions_.read([&](core::Snapshot snapshot) { return admin::domains(snapshot); });
}

Task<> Hosting::add_domain(const core::Actor& actor, const Domain& domain, bool is_bare) {
    std::optional<certs::Identity> identity;
    if (!is_bare) {
        identity = issue_from_local_ca(transactions_.read(&core::local_authority),
                                       certs::Holder(domain), clock_.now());
    }
    co_await transactions_.write(actor, [&](const core::Change& change) {
        identity ? add_ready_domain(change, domain, *identity) : core::add_domain(change, domain);
    });
}

core::MailCount Hosting::preview_retention(const Domain& domain,
                                           std::optional<Duration> retention) {
    return transactions_.read([&](core::Snapshot snapshot) {
        return core::count_older_mail(snapshot, domain, retention, clock_.now() + retention_pause_);
    });
}

Task<> Hosting::set_retention(const core::Actor& actor, const Domain& domain,
                              std::optional<Duration> retention) {
    const auto older = preview_retention(domain, retention);
    co_await transactions_.write(actor, [&](const core::Change& change) {
        core::set_retention(change, domain, retention, older);
    });
}

Task<> Hosting::remove_domain(const core::Actor& actor, const Domain& domain) {
    co_await transactions_.write(
        actor, [&](const core::Change& change) { admin::remove_domain(change, domain); });
}

Rows Hosting::users(const std::optional<Domain>& domain) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::users(snapshot, domain); });
}

Task<boost::json::object> Hosting::add_user(const core::Actor& actor, const core::Account& account,
                                            const UserEdit& edit) {
    co_return co_await transactions_.write(actor, [&](const core::Change& change) {
        core::add_account(change, account);
        apply_edit(change, account.address, edit);
        return user_row(change.writer, core::require_account(change.writer, account.address));
    });
}

Task<> Hosting::edit_user(const core::Actor& actor, const Address& address, const UserEdit& edit) {
    co_await transactions_.write(actor, [&](const core::Change& change) {
        if (const auto grants = apply_edit(change, address, edit); !grants.empty()) {
            tell_owner(change, address, join(grants, ", and "));
        }
    });
}

Task<std::size_t> Hosting::hand_over_mail(const core::Actor& actor, const Address& address) {
    co_return co_await transactions_.write(actor, [&](const core::Change& change) {
        const auto moved = core::hand_over_former_mail(change, address);
        tell_owner(change, address, "given this account the earlier mail of its address");
        return moved;
    });
}

Task<> Hosting::remove_user(const core::Actor& actor, const Address& address) {
    if (actor.name == address.str()) {
        throw locked_out();
    }
    co_await transactions_.write(
        actor, [&](const core::Change& change) { admin::remove_user(change, address); });
}

Rows Hosting::tokens(const std::optional<Address>& owner) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::tokens(snapshot, owner); });
}

Task<std::string> Hosting::add_token(const core::Actor& actor, const Address& owner,
                                     const std::string& name, const std::string& lifetime) {
    co_return co_await transactions_.write(actor, [&](const core::Change& change) {
        auto bearer = core::add_token(change, owner, name, core::parse_lifetime(lifetime));
        tell_owner(change, owner, "made a token that logs in as you");
        return bearer;
    });
}

Task<> Hosting::revoke_token(const core::Actor& actor, const std::string& id) {
    co_await transactions_.write(
        actor, [&](const core::Change& change) { core::revoke_token(change, id); });
}

Rows Hosting::hooks(const std::optional<Address>& address) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::hooks(snapshot, address); });
}

Task<core::Hook> Hosting::add_hook(const core::Actor& actor, const core::Hook& hook) {
    const auto* kind = core::find_kind(hook.kind);
    const auto what =
        fmt::format("had {} sent to {}",
                    kind->reads_mail() ? "your document notifications" : "news of your mail",
                    cut(hook.url, '?').first);
    co_return co_await transactions_.write(actor, [&](const core::Change& change) {
        // The notice comes first, so that the hook's own first call is not about it.
        tell_owner(change, hook.address, what);
        return core::add_hook(change, hook);
    });
}

Task<> Hosting::remove_hook(const core::Actor& actor, const std::string& id) {
    co_await transactions_.write(actor, [&](const core::Change& change) {
        const auto all = core::list_hooks(change.writer, std::nullopt);
        const auto hook = std::ranges::find(all, id, &core::Hook::id);
        if (hook == all.end()) {
            throw Error(Reason::NotFound, "There is no such hook.");
        }
        core::remove_hook(change, *hook);
    });
}

}  // namespace hisp::admin
