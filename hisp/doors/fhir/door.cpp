#include "hisp/doors/fhir/door.h"

#include <algorithm>
#include <array>
#include <map>

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/fhir/operations.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/http/status.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/transfer_kinds.h"
#include "mime/parameters.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;
using core::Role;
using mhd::Format;

constexpr std::size_t max_subscription_bytes = std::size_t{64} * 1024;
constexpr std::size_t max_bundle_bytes = std::size_t{16} << 20U;

enum class Access { Anybody, User, Subscriber, Publisher };

struct Route {
    std::string_view method;
    /// The path below the FHIR base, in which `*` stands for an id.
    std::string_view path;
    Access access;
    Task<Answer> (*serve)(Exchange&);
    core::TransferKind transaction = notify::transfers::resource_read;
};

const auto routes = std::to_array<Route>({
    {"GET", "metadata", Access::Anybody, get_capabilities},
    {"GET", "SubscriptionTopic", Access::Anybody, get_topics},
    {"GET", "SubscriptionTopic/*", Access::Anybody, get_topics},
    {"GET", "Basic", Access::Anybody, get_topics},
    {"GET", "Basic/*", Access::Anybody, get_topics},
    {"POST", "", Access::Publisher, publish, notify::transfers::resource_publish},
    {"POST", "Subscription", Access::Subscriber, create_subscription,
     notify::transfers::resource_subscribe},
    {"GET", "Subscription", Access::Subscriber, search_subscriptions},
    {"POST", "Subscription/_search", Access::Subscriber, search_subscriptions},
    {"GET", "Subscription/$status", Access::Subscriber, get_statuses},
    {"POST", "Subscription/$status", Access::Subscriber, get_statuses},
    {"GET", "Subscription/*", Access::Subscriber, get_subscription},
    {"PUT", "Subscription/*", Access::Subscriber, update_subscription,
     notify::transfers::resource_update},
    {"GET", "Subscription/*/$status", Access::Subscriber, get_statuses},
    {"POST", "Subscription/*/$status", Access::Subscriber, get_statuses},
    {"GET", "Subscription/*/$events", Access::Subscriber, get_events},
    {"POST", "Subscription/*/$events", Access::Subscriber, get_events},
    {"GET", "DocumentReference/*", Access::User, get_published},
    {"GET", "List/*", Access::User, get_published},
    {"GET", "Patient/*", Access::User, get_published},
    {"DELETE", "Patient/*", Access::Publisher, delete_patient, notify::transfers::resource_publish},
});

const Route relaying{"POST", "messages", Access::User, relay, notify::transfers::resource_notify};

std::optional<Address> relay_recipient(const net::RequestHead& head) {
    return head.method == "POST" && mhd::media_types.find(head.headers.media_type())
               ? http::mailbox_in(head.target)
               : std::nullopt;
}

/// Maps an HTTP status to a code of FHIR's IssueType.
std::string_view issue_code(int status) {
    static const std::map<int, std::string_view> codes{
        {400, "invalid"},       {401, "login"},         {403, "forbidden"}, {404, "not-found"},
        {405, "not-supported"}, {406, "not-supported"}, {409, "conflict"},  {413, "too-long"},
        {415, "not-supported"}, {429, "throttled"},     {500, "exception"}};
    const auto found = codes.find(status);
    return found != codes.end() ? found->second : "transient";
}

json::value outcome_of(const Error& error, int status) {
    const auto detail = one_line(error.detail());
    const json::object details{{"coding", json::array{json::object{{"system", "urn:hisp:reason"},
                                                                   {"code", error.code()}}}},
                               {"text", detail}};
    return json::object{{"resourceType", "OperationOutcome"},
                        {"issue", json::array{json::object{{"severity", "error"},
                                                           {"code", issue_code(status)},
                                                           {"details", details},
                                                           {"diagnostics", detail}}}}};
}

std::vector<FormField> fields_of(JsonView parameters) {
    if (parameters["resourceType"].text() != "Parameters") {
        throw Error(Reason::InvalidResource,
                    "An operation takes a Parameters resource, or no body.");
    }
    std::vector<FormField> fields;
    for (const auto& parameter : parameters["parameter"].items()) {
        for (const auto& member : parameter.value().as_object()) {
            if (member.key().starts_with("value")) {
                fields.emplace_back(parameter["name"].text(),
                                    JsonView(member.value()).text() + decimal_text(member.value()));
            }
        }
    }
    return fields;
}

/// Routes, authenticates and parses one request, and passes it to its operation.
class RequestHandler final : public http::Refuser {
public:
    RequestHandler(Exchange& exchange, net::Request& request)
        : exchange_(exchange), request_(request), head_(request.head()) {}

    Task<net::Response> serve(Door::Service service) {
        read_query();
        find_route(service);
        co_await log_in();
        if (route_->method == "POST" || route_->method == "PUT") {
            co_await read_body();
        }
        const auto answer = co_await route_->serve(exchange_);
        net::Response response{answer.status};
        if (!answer.location.empty()) {
            response.headers.add("Location", answer.location);
        }
        if (const auto version = JsonView(answer.resource)["meta"]["versionId"].text();
            !version.empty()) {
            response.headers.add("ETag", "W/\"" + version + '"');
        }
        co_return with_body(std::move(response), answer.resource);
    }

    Task<net::Response> refuse(const Error& error) override {
        auto response = http::bare_refusal(error);
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", join(methods_, ", "));
        }
        // Asking for credentials is the normal first step of Basic login, so it is not audited.
        if (route_ != nullptr && route_->access != Access::Anybody &&
            error.reason() != Reason::LoginRequired) {
            const core::RefusedRequest refused{
                fmt::format("FHIR {} /{}", route_->method, route_->path),
                route_ == &relaying ? exchange_.recipient.str() : "this server", "",
                exchange_.transfer};
            co_await exchange_.services.refusals.record(exchange_.caller, refused, error);
        }
        const auto outcome = outcome_of(error, response.status);
        co_return with_body(std::move(response), outcome);
    }

private:
    net::Response with_body(net::Response response, const json::value& resource) const {
        if (!resource.is_null()) {
            response.headers.add("Content-Type",
                                 fmt::format("{}; charset=utf-8", mhd::media_types.of(format_)));
            response.body = mhd::write(resource, format_);
        }
        return response;
    }

    void read_query() {
        const auto sent = mhd::format_named(head_.headers.media_type()).value_or(Format::Json);
        auto accepted = net::negotiate(
            head_.headers,
            {mhd::media_types.of(sent), mhd::media_types.of(Format::Json),
             mhd::media_types.of(Format::Xml), "application/json", "application/xml", "text/xml"});
        auto format = mhd::format_named(accepted.value_or(""));
        for (auto& field : parse_form(cut(head_.target, '?').second)) {
            if (field.first == "_format") {
                format = mhd::format_named(field.second);
            } else if (field.first != "_pretty" && !field.second.empty()) {
                exchange_.parameters.push_back(std::move(field));
            }
        }
        if (!format) {
            throw Error(Reason::NotAcceptable,
                        "The formats are application/fhir+json and application/fhir+xml.");
        }
        format_ = *format;
    }

    /// Puts the path's release, resource type and id into the exchange, and returns the path below
    /// the base with `*` in place of the id.
    std::string read_path() {
        const auto path = http::path_of(head_.target);
        std::vector<std::string> segments;
        std::ranges::transform(
            split(path, '/'), std::back_inserter(segments),
            [](std::string_view segment) { return percent_decode(segment).value_or("%"); });
        const auto release = release_names.find(segments.size() > 2 ? segments[2] : "");
        if (!release) {
            throw Error(Reason::NotFound, "The bases are /fhir/r4 and /fhir/r4b.");
        }
        exchange_.base.release = *release;
        segments.erase(segments.begin(), segments.begin() + 3);
        exchange_.type = segments.empty() ? "" : segments[0];
        if (segments.size() > 1 && !segments[1].starts_with('$') && !segments[1].starts_with('_')) {
            exchange_.id = std::exchange(segments[1], "*");
        }
        return std::ranges::any_of(
                   segments, [](const std::string& segment) { return contains(segment, "/"); })
                   ? "/"
                   : join(segments, "/");
    }

    void find_route(Door::Service service) {
        const auto recipient = relay_recipient(head_);
        if (service == Door::Service::Off) {
            throw Error(recipient ? Reason::UnsupportedMediaType : Reason::NotFound,
                        "This server takes no FHIR. Its operator can set fhir.enabled.");
        }
        if (recipient) {
            route_ = &relaying;
            exchange_.recipient = *recipient;
            return;
        }
        const auto path = read_path();
        for (const auto& route : routes) {
            if (route.path == path &&
                route.method == (head_.method == "HEAD" ? "GET" : head_.method)) {
                route_ = &route;
                return;
            }
            if (route.path == path) {
                methods_.emplace_back(route.method);
            }
        }
        throw methods_.empty()
            ? Error(Reason::NotFound, "There is no such interaction. {} lists them.",
                    exchange_.base.url_of("metadata"))
            : Error(Reason::MethodNotAllowed, "This URL takes {}.", join(methods_, ", "));
    }

    Task<> log_in() {
        auto& caller = exchange_.caller;
        exchange_.transfer = {
            .kind = route_->transaction,
            .side = core::Side::Destination,
            .source = caller.actor().name,
            .destination = route_ == &relaying
                               ? exchange_.base.server + http::messages_path(exchange_.recipient)
                               : exchange_.base.url()};
        if (route_->access == Access::Anybody) {
            co_return;
        }
        co_await http::require_login(exchange_.services, request_, caller);
        exchange_.transfer.source = caller.actor().name;
        if (route_->access != Access::User) {
            caller.require_role(route_->access == Access::Publisher ? Role::Publisher
                                                                    : Role::Subscriber);
        }
    }

    Task<> read_body() {
        const mime::Parameterised type(head_.headers.find("Content-Type").value_or(""));
        const bool takes_a_bundle = route_ == &relaying || route_->path.empty();
        const bool takes_parameters = route_->transaction == notify::transfers::resource_read;
        auto& original = exchange_.original;
        original.bytes = co_await request_.read_body(
            takes_a_bundle ? std::min(max_bundle_bytes, exchange_.services.settings.message_size)
                           : max_subscription_bytes,
            exchange_.caller.as_sender());
        if (takes_parameters &&
            (original.bytes.empty() || type.value() == "application/x-www-form-urlencoded")) {
            std::ranges::move(parse_form(original.bytes), std::back_inserter(exchange_.parameters));
            co_return;
        }
        const auto format = mhd::format_named(type.value());
        if (!format) {
            throw Error(
                Reason::UnsupportedMediaType,
                "The Content-Type is {}. Send application/fhir+json or application/fhir+xml.",
                excerpt(type.value()));
        }
        const mhd::Encoded resource{original.bytes, *format, http::charset_in(head_.headers)};
        original.content_type =
            type.value() + (resource.charset.empty() ? "" : "; charset=" + resource.charset);
        exchange_.body =
            route_ == &relaying ? mhd::read_leniently(resource) : mhd::read_checked(resource);
        if (takes_parameters) {
            std::ranges::move(fields_of(JsonView(exchange_.body)),
                              std::back_inserter(exchange_.parameters));
        }
    }

    Exchange& exchange_;
    net::Request& request_;
    const net::RequestHead& head_;
    Format format_ = Format::Json;
    const Route* route_ = nullptr;
    /// The methods that the requested path does take, for the Allow header of a 405.
    std::vector<std::string> methods_;
};

}  // namespace

Door::Door(const http::Context& context, notify::Broker& notify)
    : services_(context.services),
      notify_(notify),
      server_(context.base_url),
      service_(services_.settings.channels.enabled ? Service::On : Service::Off),
      writer_(server_) {
    notify_.use_channel_format(writer_);
}

bool Door::takes(const net::RequestHead& head) const {
    const auto path = http::path_of(head.target);
    return path == "/fhir" || path.starts_with("/fhir/") || relay_recipient(head);
}

Task<net::Response> Door::handle(net::Request& request) {
    Exchange exchange{
        services_, notify_, request.head(), {.client = request.client().address.str()}, {server_}};
    RequestHandler handler(exchange, request);
    co_return co_await http::answer_or_refuse(handler.serve(service_), handler);
}

}  // namespace hisp::fhir
