#include "hisp/doors/rest/door.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/status.h"
#include "hisp/doors/rest/problem.h"
#include "hisp/doors/rest/resources.h"

namespace hisp::rest {
namespace {

enum class Access {
    /// Anybody may call the route, and credentials are not even checked.
    Public,
    Login,
    /// The core decides whether a signature makes up for a missing login.
    LoginOrSignature,
};

struct Route {
    http::Resource resource;
    std::string_view method;
    Access access;
    /// The name of the operation in the log and the audit trail.
    std::string_view action;
    Task<net::Response> (*serve)(Exchange&);
};

constexpr std::array routes{
    Route{http::Resource::Certs, "GET", Access::Public, "GET certs", get_certs},
    Route{http::Resource::Messages, "GET", Access::Login, "GET messages", get_messages},
    Route{http::Resource::Messages, "POST", Access::LoginOrSignature, "POST message", post_message},
    Route{http::Resource::Message, "GET", Access::Login, "GET message", get_message},
    Route{http::Resource::Status, "GET", Access::Login, "GET status", get_status},
    Route{http::Resource::Status, "PUT", Access::LoginOrSignature, "PUT status", put_status},
    Route{http::Resource::Operation, "GET", Access::Public, "GET operation", get_operation},
    Route{http::Resource::Health, "GET", Access::Public, "GET healthz", get_health},
    Route{http::Resource::Metrics, "GET", Access::Login, "GET metrics", get_metrics},
};

const Route* find_route(http::Resource resource, std::string_view method) {
    const auto* found = std::ranges::find_if(routes, [&](const Route& route) {
        return route.resource == resource && route.method == (method == "HEAD" ? "GET" : method);
    });
    return found != routes.end() ? found : nullptr;
}

std::string allowed_methods(http::Resource resource) {
    std::vector<std::string> methods;
    for (const auto& route : routes) {
        if (route.resource == resource) {
            methods.emplace_back(route.method == "GET" ? "GET, HEAD" : route.method);
        }
    }
    return join(methods, ", ");
}

// Whether a refusal is logged and audited. Asking for credentials before a read is the normal first
// step of Basic login, so that is not.
bool is_worth_recording(const Route* route, const Error& error) {
    if (error.reason() == Reason::LoginFailed || http::status_of(error.reason()) >= 500) {
        return true;
    }
    return route != nullptr && route->access != Access::Public &&
           (route->access != Access::Login || error.reason() != Reason::LoginRequired);
}

core::RefusedRequest refused_request_of(const Exchange& exchange, const Route* route) {
    const auto& name = exchange.target.name;
    return {std::string(route != nullptr ? route->action : "request"),
            name.recipient == Address() ? "this server" : name.recipient.str(),
            name.id.str(),
            std::nullopt,
            route != nullptr && route->serve == post_message,
            exchange.claimed_sender};
}

Task<net::Response> dispatch(Exchange& exchange, const std::optional<http::Target>& target,
                             const Route* route) {
    if (route == nullptr || route->access != Access::Public) {
        exchange.caller.account = co_await http::log_in(exchange.services, exchange.request);
    }
    if (!target) {
        throw Error(Reason::NotFound,
                    "There is no such resource. Messages are at {}/{{domain}}/{{name}}/messages.",
                    http::api_root);
    }
    if (route == nullptr) {
        const auto allowed = allowed_methods(target->resource);
        exchange.extra_headers.add("Allow", allowed);
        throw Error(Reason::MethodNotAllowed, "This resource takes {}.", allowed);
    }
    if (route->access == Access::Login) {
        exchange.caller.require_login();
    }
    co_return co_await route->serve(exchange);
}

}  // namespace

Door::Door(const http::Context& context)
    : services_(context.services), base_(context.base_url), transport_(context.client) {
    services_.extensions.add_transport(transport_);
}

bool Door::takes(const net::RequestHead& /*head*/) const {
    return true;
}

Task<net::Response> Door::handle(net::Request& request) {
    const auto target = http::parse_target(request.head().target);
    const Route* route = target ? find_route(target->resource, request.head().method) : nullptr;
    Exchange exchange{services_,
                      base_,
                      request,
                      target.value_or(http::Target()),
                      {.client = request.client().address.str()}};

    net::Response response;
    std::optional<Error> error;
    try {
        response = co_await dispatch(exchange, target, route);
    } catch (const std::exception& failure) {
        error = Error::from(failure);
    }
    if (error) {
        if (is_worth_recording(route, *error)) {
            const auto refused = refused_request_of(exchange, route);
            co_await services_.refusals.record(exchange.caller, refused, *error);
        }
        response = problem_response(*error, exchange.caller);
    }
    for (const auto& [name, value] : exchange.extra_headers.fields()) {
        response.headers.add(name, value);
    }
    http::add_protective_headers(response);
    co_return response;
}

}  // namespace hisp::rest
