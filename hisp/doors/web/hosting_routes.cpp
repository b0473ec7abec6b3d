#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/hosting.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/web/api.h"
#include "hisp/doors/web/uploads.h"
#include "hisp/doors/web/webhook_caller.h"

namespace hisp::web {
namespace {

Task<net::Response> list_domains(Exchange& exchange) {
    co_return listing(exchange.console.hosting.domains());
}

Task<net::Response> add_domain(Exchange& exchange) {
    const auto domain = Domain::parse(exchange.input.required("domain"));
    co_await exchange.console.hosting.add_domain(exchange.actor, domain,
                                                 exchange.input.flag("bare"));
    co_return json_response({{"domain", domain.str()}}, 201);
}

Task<net::Response> edit_domain(Exchange& exchange) {
    const auto retention = admin::retention(exchange.input.required("retention"));
    if (exchange.input.flag("preview")) {
        const auto older = exchange.console.hosting.preview_retention(exchange.domain(), retention);
        co_return json_response(
            {{"messages", older.messages},
             {"is_capped", older.is_capped},
             {"pause", format_duration(exchange.services.settings.retention_pause)}});
    }
    co_await exchange.console.hosting.set_retention(exchange.actor, exchange.domain(), retention);
    co_return no_content();
}

Task<net::Response> remove_domain(Exchange& exchange) {
    co_await exchange.console.hosting.remove_domain(exchange.actor, exchange.domain());
    co_return no_content();
}

Task<net::Response> get_zone(Exchange& exchange) {
    co_return json_response({{"zone", exchange.sources.zone_file(exchange.domain())}});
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

Task<admin::UserEdit> user_edit_in(Exchange& exchange) {
    const auto& input = exchange.input;
    admin::UserEdit edit;
    if (const auto password = input.text("password"); input.has("password")) {
        edit.password_hash = co_await exchange.services.logins.hash_new_password(password);
    }
    if (input.has("client_cert")) {
        edit.client_certificate.emplace(
            input.text("client_cert").empty()
                ? std::nullopt
                : std::optional(admin::end_entity(certificates_in(input, "client_cert"))));
    }
    edit.resets_totp = input.flag("reset_totp");
    if (input.has("roles")) {
        edit.roles = roles_in(input);
    }
    if (input.has("disabled")) {
        edit.disabled = input.flag("disabled");
    }
    if (input.has("quota")) {
        edit.quota = admin::quota(input.text("quota"));
    }
    if (input.has("delegates")) {
        std::ranges::transform(input.texts("delegates"),
                               std::back_inserter(edit.delegates.emplace()), &Address::parse);
    }
    co_return edit;
}

Task<net::Response> list_users(Exchange& exchange) {
    co_return listing(exchange.console.hosting.users(exchange.input.parsed<Domain>("domain")));
}

Task<net::Response> add_user(Exchange& exchange) {
    const core::Account account{.address = Address::parse(exchange.input.required("address")),
                                .end_to_end = exchange.input.flag("end_to_end")};
    const auto edit = co_await user_edit_in(exchange);
    const auto row = co_await exchange.console.hosting.add_user(exchange.actor, account, edit);
    co_return json_response(row, 201);
}

Task<net::Response> edit_user(Exchange& exchange) {
    const auto address = exchange.address();
    const auto edit = co_await user_edit_in(exchange);
    co_await exchange.console.hosting.edit_user(exchange.actor, address, edit);
    co_return no_content();
}

Task<net::Response> hand_over_mail(Exchange& exchange) {
    const auto count =
        co_await exchange.console.hosting.hand_over_mail(exchange.actor, exchange.address());
    co_return json_response({{"messages", count}});
}

Task<net::Response> remove_user(Exchange& exchange) {
    co_await exchange.console.hosting.remove_user(exchange.actor, exchange.address());
    co_return no_content();
}

Task<net::Response> list_tokens(Exchange& exchange) {
    co_return listing(exchange.console.hosting.tokens(exchange.input.parsed<Address>("address")));
}

Task<net::Response> add_token(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto owner = Address::parse(input.required("address"));
    const auto bearer = co_await exchange.console.hosting.add_token(
        exchange.actor, owner, input.text("name"), input.text("lifetime"));
    co_return json_response({{"id", split(bearer, '_').at(1)}, {"token", bearer}}, 201);
}

Task<net::Response> revoke_token(Exchange& exchange) {
    co_await exchange.console.hosting.revoke_token(exchange.actor, exchange.path.at("id"));
    co_return no_content();
}

Task<net::Response> list_hooks(Exchange& exchange) {
    co_return listing(exchange.console.hosting.hooks(exchange.input.parsed<Address>("address")));
}

Task<net::Response> add_hook(Exchange& exchange) {
    const auto& input = exchange.input;
    const auto kind =
        input.has("kind") ? core::KindName<core::HookKind>(input.text("kind")) : webhook_kind.name;
    if (core::find_kind(kind) == nullptr || contains(input.text("user"), ":")) {
        throw Error(Reason::InvalidArgument,
                    "The kind is webhook or dsub, and a user has no colon.");
    }
    const core::Hook hook{.address = Address::parse(input.required("address")),
                          .kind = kind,
                          .url = admin::hook_url(input.required("url")),
                          .tls_roots = core::to_stored(certificates_in(input, "tls_ca")),
                          .user = input.text("user"),
                          .password = {input.text("password")}};
    const auto added = co_await exchange.console.hosting.add_hook(exchange.actor, hook);
    co_return json_response({{"id", added.id}, {"secret", or_null(added.secret)}}, 201);
}

Task<net::Response> remove_hook(Exchange& exchange) {
    co_await exchange.console.hosting.remove_hook(exchange.actor, exchange.path.at("id"));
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
