#include "hisp/doors/web/door.h"

#include <algorithm>

#include <boost/json/serialize.hpp>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/console.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/logins.h"
#include "hisp/core/service/patient_search.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/http/json.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/http/status.h"
#include "hisp/doors/web/cookies.h"
#include "hisp/doors/web/pages.h"
#include "hisp/notify/callback_client.h"
#include "mime/parameters.h"

namespace hisp::web {
namespace {

constexpr std::size_t max_json_bytes = std::size_t{1} << 20U;
constexpr std::size_t max_anonymous_bytes = 4096;

// Matches a path against a route's pattern and returns its parameters. The path is split before it
// is decoded, so that an encoded slash never acts as one.
std::optional<std::map<std::string, std::string>> match(std::string_view pattern,
                                                        std::string_view path) {
    const auto wanted = split(pattern, '/');
    const auto given = split(path, '/');
    if (wanted.size() != given.size()) {
        return std::nullopt;
    }
    std::map<std::string, std::string> values;
    for (std::size_t at = 0; at < wanted.size(); ++at) {
        if (wanted[at].starts_with('{')) {
            values.emplace(wanted[at].substr(1, wanted[at].size() - 2),
                           percent_decode(given[at]).value_or(""));
        } else if (wanted[at] != given[at]) {
            return std::nullopt;
        }
    }
    return values;
}

/// Returns the path of an API request below /api/v1, without its query.
std::string path_of(const net::RequestHead& head) {
    const std::string target(http::origin_form(head.target));
    return std::string(cut(target, '?').first.substr(api_root.size()));
}

/// Routes, authenticates and parses one request, and passes it to its operation.
class RequestHandler final : public http::Refuser {
public:
    explicit RequestHandler(Exchange& exchange)
        : exchange_(exchange),
          head_(exchange.request.head()),
          target_(http::origin_form(head_.target)) {}

    Task<net::Response> serve() {
        find_route();
        if (route_->access != Access::Anybody) {
            co_await log_in();
        }
        if (route_->method != "GET") {
            require_own_page(head_.headers, exchange_.session, exchange_.base);
        }
        if (route_->access == Access::Admin) {
            exchange_.caller.require_role(core::Role::Admin);
        }
        exchange_.input = Input::from_query(cut(target_, '?').second);
        if (route_->method != "GET" && route_->method != "DELETE") {
            exchange_.input.allow_only("");
            co_await read_body();
        }
        exchange_.input.allow_only(route_->fields);
        if (route_->wait != nullptr) {
            co_await route_->wait(exchange_);
            co_await log_in();
        }
        co_return co_await route_->serve(exchange_);
    }

    Task<net::Response> refuse(const Error& error) override {
        // Asking for a login or a TOTP code is a normal step of signing in, so it is not audited.
        if (route_ != nullptr && error.reason() != Reason::LoginRequired &&
            (error.reason() != Reason::CodeRequired || route_->access != Access::Anybody)) {
            const auto named = exchange_.path.find("address");
            const auto address =
                named != exchange_.path.end() ? Address::try_parse(named->second) : std::nullopt;
            const core::RefusedRequest refused{fmt::format("{} {}", route_->method, route_->path),
                                               address ? address->str() : "this server"};
            co_await exchange_.services.refusals.record(exchange_.caller, refused, error);
        }
        auto response = http::bare_refusal(error);
        // A browser is offered only Bearer, because it would answer Basic with its own dialogue.
        if (response.status == 401 && head_.headers.find("Sec-Fetch-Mode")) {
            response.headers = {{"WWW-Authenticate", R"(Bearer realm="hisp")"},
                                {std::string(http::reason_header), std::string(error.code())}};
        }
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", join(methods_, ", "));
        }
        response.headers.add("Content-Type", "application/problem+json");
        response.body = boost::json::serialize(http::problem_json(error, response.status)) + '\n';
        co_return response;
    }

private:
    void find_route() {
        const auto path = path_of(head_);
        for (const auto& route : all_routes()) {
            auto values = match(route.path, path);
            if (values && route.method == (head_.method == "HEAD" ? "GET" : head_.method)) {
                route_ = &route;
                exchange_.path = std::move(*values);
                return;
            }
            if (values) {
                methods_.emplace_back(route.method);
            }
        }
        throw methods_.empty()
            ? Error(Reason::NotFound, "There is no such resource. /openapi.json lists them.")
            : Error(Reason::MethodNotAllowed, "This resource takes {}.", join(methods_, ", "));
    }

    // The session cookie takes precedence, because a browser may also hold a Basic login for the
    // Direct REST resources.
    Task<> log_in() {
        auto& caller = exchange_.caller;
        exchange_.session = session_in(head_.headers, exchange_.base);
        if (exchange_.session.empty()) {
            caller.account = co_await http::log_in(exchange_.services, exchange_.request);
        } else {
            const auto activity = head_.headers.find("Hisp-Background")
                                      ? core::Activity::InBackground
                                      : core::Activity::ByUser;
            caller.account = co_await exchange_.services.logins.resume_session(
                exchange_.session, exchange_.request.client().certificate, activity);
            // A stale CSRF token means that another tab has signed in, perhaps as somebody else.
            if (const auto token = head_.headers.find(csrf_header);
                route_->method == "GET" && token && *token != csrf_token_of(exchange_.session)) {
                throw Error(Reason::LoginRequired, "This browser has signed in anew.");
            }
        }
        caller.require_login();
        exchange_.actor = caller.actor();
    }

    std::size_t body_limit() const {
        if (route_->takes_a_message) {
            return exchange_.services.settings.message_size + max_json_bytes;
        }
        return route_->access == Access::Anybody ? max_anonymous_bytes : max_json_bytes;
    }

    Task<> read_body() {
        const mime::Parameterised type(head_.headers.find("Content-Type").value_or(""));
        const bool is_form = route_->takes_a_message && type.value() == "multipart/form-data";
        if (!route_->fields.empty() && !is_form && type.value() != "application/json") {
            throw Error(Reason::UnsupportedMediaType,
                        "The Content-Type is {}. Send application/json{}.", excerpt(type.value()),
                        route_->takes_a_message ? " or multipart/form-data" : "");
        }
        std::string body;
        try {
            body = co_await exchange_.request.read_body(body_limit(), exchange_.caller.as_sender());
        } catch (const Error& error) {
            throw error.reason() == Reason::MessageTooLarge && route_->takes_a_message
                ? exchange_.services.intake.too_large()
                : error;
        }
        if (!body.empty()) {
            exchange_.input = is_form ? Input::from_form(body, type.parameter("boundary"))
                                      : Input::from_json(body);
        }
    }

    Exchange& exchange_;
    const net::RequestHead& head_;
    std::string target_;
    const Route* route_ = nullptr;
    /// The methods that the requested path does take, for the Allow header of a 405.
    std::vector<std::string> methods_;
};

bool is_in_api(const net::RequestHead& head) {
    return http::origin_form(head.target).starts_with(std::string(api_root) + '/');
}

}  // namespace

Door::Door(const http::Context& context, admin::Console& console, notify::CallbackClient& callbacks,
           Sources sources)
    : services_(context.services),
      base_(context.base_url),
      console_(console),
      sources_(std::move(sources)),
      webhook_caller_(services_, callbacks, base_) {
    services_.extensions.add_job_handler(webhook_kind.jobs, webhook_caller_);
}

// Mail is indexed by patient only if there is a FHIRcast hub, because only a mailbox that follows a
// topic searches by patient.
void Door::start() {
    const bool has_a_hub = static_cast<bool>(sources_.current_patient);
    block_on(services_.patient_search.set_indexing(has_a_hub));
    if (has_a_hub) {
        const core::PatientSearch::PatientReader patients_in = [this](std::string_view message) {
            return parts::patients_in(message, sources_.read_soap_notification);
        };
        services_.extensions.add_periodic_task(
            [this, patients_in] { return services_.patient_search.index_some(patients_in); },
            std::chrono::milliseconds(100));
    }
}

bool Door::takes(const net::RequestHead& head) const {
    return is_in_api(head) || is_page(head);
}

bool Door::is_long_poll(const net::RequestHead& head) const {
    return is_in_api(head) && std::ranges::any_of(all_routes(), [&](const Route& route) {
               return route.wait != nullptr && match(route.path, path_of(head));
           });
}

Task<net::Response> Door::handle(net::Request& request) {
    if (!is_in_api(request.head())) {
        co_return serve_page(request.head());
    }
    Exchange exchange{services_, console_, base_,
                      sources_,  request,  {.client = request.client().address.str()}};
    RequestHandler handler(exchange);
    auto response = co_await http::answer_or_refuse(handler.serve(), handler);
    response.headers.add("Cross-Origin-Resource-Policy", "same-origin");
    co_return response;
}

}  // namespace hisp::web
