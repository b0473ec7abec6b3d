#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/entries.h"
#include "hisp/admin/listings.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/mailstore/former_mail.h"
#include "hisp/core/mailstore/retention.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/hooks.h"
#include "hisp/core/registry/tokens.h"
#include "hisp/core/service/sessions.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/uploads.h"
#include "mime/compose.h"

namespace hisp::web {
namespace {

using core::Change;

/// An admin who can set a login can use it, so none is set without its owner's knowing.
void tell_owner(const Change& change, const Address& owner, std::string_view what) {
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

Task<net::Response> list_domains(Exchange& exchange) {
    co_return listing(exchange, admin::domains);
}

Task<net::Response> add_domain(Exchange& exchange) {
    const auto domain = Domain::parse(exchange.input.required("domain"));
    std::optional<certs::Identity> identity;
    if (!exchange.input.flag("bare")) {
        identity = admin::issue_from_local_ca(exchange.core.store, certs::Holder(domain),
                                              exchange.core.clock.now());
    }
    co_await exchange.change([&](const Change& change) {
        identity ? admin::add_ready_domain(change, domain, *identity)
                 : core::add_domain(change, domain);
    });
    co_return json_response({{"domain", domain.str()}}, 201);
}

Task<net::Response> edit_domain(Exchange& exchange) {
    const auto retention = admin::retention(exchange.input.required("retention"));
    auto& core = exchange.core;
    const auto older = core.store.read([&](store::Reader& reader) {
        return core::count_older_mail(reader, exchange.domain(), retention,
                                      core.clock.now() + core.settings.retention_pause);
    });
    if (exchange.input.flag("preview")) {
        co_return json_response({{"messages", older.messages},
                                 {"is_capped", older.is_capped},
                                 {"pause", format_duration(core.settings.retention_pause)}});
    }
    co_await exchange.change([&](const Change& change) {
        core::set_retention(change, exchange.domain(), retention, older);
    });
    co_return no_content();
}

Task<net::Response> remove_domain(Exchange& exchange) {
    co_await exchange.change(
        [&](const Change& change) { admin::remove_domain(change, exchange.domain()); });
    co_return no_content();
}

Task<net::Response> get_zone(Exchange& exchange) {
    co_return json_response({{"zone", exchange.other_doors.zone_file(exchange.domain())}});
}

std::vector<core::Role> roles_in(const Input& input) {
    std::vector<core::Role> roles;
    for (const auto& name : input.texts("roles")) {
        const auto role = core::role_names.find(name);
        if (!role) {
            throw Error(Reason::InvalidArgument,
                        "There is no role {}. The roles are admin, publisher and subscriber.",
                        excerpt(name));
        }
        std::erase(roles, *role);
        roles.push_back(*role);
    }
    return roles;
}

void set_delegates(const Change& change, const core::Account& account,
                   const std::vector<std::string>& wanted, std::vector<std::string>& grants) {
    auto unwanted = account.delegates;
    for (const auto& text : wanted) {
        if (const auto delegate = Address::parse(text); std::erase(unwanted, delegate) == 0) {
            core::add_delegate(change, account.address, delegate);
            grants.push_back("made " + delegate.str() + " your delegate");
        }
    }
    for (const auto& delegate : unwanted) {
        core::revoke_delegate(change, account.address, delegate);
    }
}

/// Sets the fields that the request has. Gives what of that can open the mailbox.
std::vector<std::string> apply_edits(const Change& change, const Address& address,
                                     const Input& input, const std::string& password_hash) {
    auto account = core::require_account(change.writer, address);
    std::vector<std::string> grants;
    std::vector<std::string> edited;
    const auto edits = [&](std::string_view field) {
        return input.has(field) && !edited.emplace_back(field).empty();
    };
    if (edits("password")) {
        account.password_hash = password_hash;
        grants.emplace_back("set a new password for you");
    }
    if (edits("client_cert")) {
        account.client_certificate =
            input.text("client_cert").empty()
                ? std::nullopt
                : std::optional(admin::end_entity(certificates_in(input, "client_cert")));
        grants.emplace_back("changed your client certificate");
    }
    if (input.flag("reset_totp") && edits("reset_totp")) {
        account.totp_secret.clear();
        grants.emplace_back("turned off your two-step sign-in");
    }
    account.roles = edits("roles") ? roles_in(input) : account.roles;
    account.disabled = edits("disabled") ? input.flag("disabled") : account.disabled;
    account.quota = edits("quota") ? admin::quota(input.text("quota")) : account.quota;
    if (change.actor.name == address.str() &&
        (account.disabled || std::ranges::count(account.roles, core::Role::Admin) == 0)) {
        throw Error(Reason::InvalidArgument, "That would lock you out. Let another admin do it.");
    }
    if (!edited.empty()) {
        core::update_account(change, account, join(edited, ", ") + " set");
    }
    if (input.has("delegates")) {
        set_delegates(change, account, input.texts("delegates"), grants);
    }
    return grants;
}

Task<std::string> hash_if_given(Exchange& exchange) {
    const auto password = exchange.input.text("password");
    if (!exchange.input.has("password")) {
        co_return "";
    }
    co_return co_await core::hash_new_password(exchange.core, password);
}

Task<net::Response> list_users(Exchange& exchange) {
    co_return listing(exchange, [&](store::Reader& reader) {
        return admin::users(reader, exchange.input.parsed<Domain>("domain"));
    });
}

Task<net::Response> add_user(Exchange& exchange) {
    const auto address = Address::parse(exchange.input.required("address"));
    const auto hash = co_await hash_if_given(exchange);
    const auto row = co_await exchange.change([&](const Change& change) {
        core::add_account(change,
                          {.address = address, .end_to_end = exchange.input.flag("end_to_end")});
        apply_edits(change, address, exchange.input, hash);
        return admin::user_row(change.writer, core::require_account(change.writer, address));
    });
    co_return json_response(row, 201);
}

Task<net::Response> edit_user(Exchange& exchange) {
    const auto address = exchange.address();
    const auto hash = co_await hash_if_given(exchange);
    co_await exchange.change([&](const Change& change) {
        if (const auto grants = apply_edits(change, address, exchange.input, hash);
            !grants.empty()) {
            tell_owner(change, address, join(grants, ", and "));
        }
    });
    co_return no_content();
}

Task<net::Response> hand_over_mail(Exchange& exchange) {
    const auto address = exchange.address();
    const auto count = co_await exchange.change([&](const Change& change) {
        const auto moved = core::hand_over_former_mail(change, address);
        tell_owner(change, address, "given this account the earlier mail of its address");
        return moved;
    });
    co_return json_response({{"messages", count}});
}

Task<net::Response> remove_user(Exchange& exchange) {
    if (exchange.address() == exchange.caller.require_login().address) {
        throw Error(Reason::InvalidArgument, "That would lock you out. Let another admin do it.");
    }
    co_await exchange.change(
        [&](const Change& change) { admin::remove_user(change, exchange.address()); });
    co_return no_content();
}

Task<net::Response> list_tokens(Exchange& exchange) {
    co_return listing(exchange, [&](store::Reader& reader) {
        return admin::tokens(reader, exchange.input.parsed<Address>("address"));
    });
}

Task<net::Response> add_token(Exchange& exchange) {
    const auto owner = Address::parse(exchange.input.required("address"));
    const auto bearer = co_await exchange.change([&](const Change& change) {
        auto made = core::add_token(change, owner, exchange.input.text("name"),
                                    core::parse_lifetime(exchange.input.text("lifetime")));
        tell_owner(change, owner, "made a token that logs in as you");
        return made;
    });
    co_return json_response({{"id", split(bearer, '_').at(1)}, {"token", bearer}}, 201);
}

Task<net::Response> revoke_token(Exchange& exchange) {
    co_await exchange.change(
        [&](const Change& change) { core::revoke_token(change, exchange.path.at("id")); });
    co_return no_content();
}

Task<net::Response> list_hooks(Exchange& exchange) {
    co_return listing(exchange, [&](store::Reader& reader) {
        return admin::hooks(reader, exchange.input.parsed<Address>("address"));
    });
}

Task<net::Response> add_hook(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto kind =
        core::hook_kind_names.find(input.has("kind") ? input.text("kind") : "webhook");
    if (!kind || contains(input.text("user"), ":")) {
        throw Error(Reason::InvalidArgument,
                    "The kind is webhook or dsub, and a user has no colon.");
    }
    const core::Hook hook{.address = Address::parse(input.required("address")),
                          .kind = *kind,
                          .url = admin::hook_url(input.required("url")),
                          .tls_roots = core::to_stored(certificates_in(input, "tls_ca")),
                          .user = input.text("user"),
                          .password = {input.text("password")}};
    const auto added = co_await exchange.change([&](const Change& change) {
        // First, so that the hook's own first call is not about this notice.
        tell_owner(change, hook.address,
                   fmt::format("had {} sent to {}",
                               hook.kind == core::HookKind::Dsub ? "your document notifications"
                                                                 : "news of your mail",
                               cut(hook.url, '?').first));
        return core::add_hook(change, hook);
    });
    co_return json_response({{"id", added.id}, {"secret", or_null(added.secret)}}, 201);
}

Task<net::Response> remove_hook(Exchange& exchange) {
    co_await exchange.change([&](const Change& change) {
        const auto hooks = core::list_hooks(change.writer, std::nullopt);
        const auto hook = std::ranges::find(hooks, exchange.path.at("id"), &core::Hook::id);
        if (hook == hooks.end()) {
            throw Error(Reason::NotFound, "There is no such hook.");
        }
        core::remove_hook(change, *hook);
    });
    co_return no_content();
}

}  // namespace

Routes hosting_routes() {
    using enum Access;
    return {
        {"GET", "/admin/domains", Admin, list_domains},
        {"POST", "/admin/domains", Admin, add_domain, "domain bare"},
        {"PATCH", "/admin/domains/{domain}", Admin, edit_domain, "retention preview"},
        {"DELETE", "/admin/domains/{domain}", Admin, remove_domain},
        {"GET", "/admin/domains/{domain}/dns", Admin, get_zone},
        {"GET", "/admin/users", Admin, list_users, "domain"},
        {"POST", "/admin/users", Admin, add_user,
         "address password roles delegates quota client_cert end_to_end"},
        {"PATCH", "/admin/users/{address}", Admin, edit_user,
         "password roles delegates quota client_cert disabled reset_totp"},
        {"DELETE", "/admin/users/{address}", Admin, remove_user},
        {"POST", "/admin/users/{address}/hand-over", Admin, hand_over_mail},
        {"GET", "/admin/tokens", Admin, list_tokens, "address"},
        {"POST", "/admin/tokens", Admin, add_token, "address name lifetime"},
        {"DELETE", "/admin/tokens/{id}", Admin, revoke_token},
        {"GET", "/admin/hooks", Admin, list_hooks, "address"},
        {"POST", "/admin/hooks", Admin, add_hook, "address kind url tls_ca user password"},
        {"DELETE", "/admin/hooks/{id}", Admin, remove_hook},
    };
}

}  // namespace hisp::web
