#include "hisp/doors/fhircast/door.h"

#include <algorithm>
#include <map>

#include "base/form.h"
#include "base/log.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/queue/periodic_task.h"
#include "hisp/core/service/refusals.h"
#include "hisp/doors/http/login.h"
#include "hisp/doors/http/paths.h"
#include "hisp/doors/http/refusing.h"
#include "hisp/doors/http/status.h"

namespace hisp::fhircast {
namespace {

namespace json = boost::json;

constexpr std::string_view root = "/fhircast";
constexpr std::string_view sockets = "/sockets/";
constexpr std::string_view discovery = "/.well-known/fhircast-configuration";
constexpr std::string_view endpoint_key = "hub.channel.endpoint";
constexpr std::size_t max_form_bytes = std::size_t{16} * 1024;
constexpr std::size_t max_event_bytes = std::size_t{1} << 20U;

net::Response json_response(const json::value& body, int status = 200) {
    return {status, {{"Content-Type", "application/json"}}, print_json(body)};
}

json::object configuration() {
    json::array events;
    for (const auto* type : {"Patient", "Encounter", "ImagingStudy", "DiagnosticReport"}) {
        for (const auto* verb : {"open", "close", "update", "select"}) {
            events.emplace_back(fmt::format("{}-{}", type, verb));
        }
    }
    events.insert(events.end(), {"Home-open", "SyncError", "UserLogout", "UserHibernate"});
    return {{"eventsSupported", std::move(events)},
            {"websocketSupport", true},
            {"fhircastVersion", "3.0.0"},
            {"getCurrentSupport", true},
            {"capabilities", json::object{{"supportsGetCurrentContext", true},
                                          {"supportsNonCurrentContextUpdates", true}}}};
}

/// A request to subscribe or to unsubscribe.
class Form {
public:
    explicit Form(std::string_view body) {
        for (const auto& [name, value] : parse_form(body)) {
            // Medplum's client calls the field just "endpoint". Values are trimmed, because the
            // example in FHIRcast ends this one with a line feed.
            if (!fields_.emplace(name == "endpoint" ? endpoint_key : name, trim(value)).second) {
                throw Error(Reason::InvalidArgument, "The parameter {} may be given only once.",
                            excerpt(name));
            }
        }
        if (text("hub.channel.type") != "websocket") {
            throw Error(Reason::InvalidArgument, "hub.channel.type has to be websocket.");
        }
    }

    std::string text(std::string_view name) const {
        const auto found = fields_.find(name);
        return found != fields_.end() ? found->second : "";
    }

    std::string required(std::string_view name) const {
        return text(name).empty()
                   ? throw Error(Reason::InvalidArgument, "The parameter {} is missing.", name)
                   : text(name);
    }

    std::string topic() const { return read_topic(required("hub.topic")); }

    SubscriptionRequest requested() const {
        constexpr std::size_t longest_name = 200;
        return {topic(), EventSet(required("hub.events")), lease(),
                collapse_spaces(one_line(utf8_prefix(text("subscriber.name"), longest_name)))};
    }

private:
    std::optional<Duration> lease() const {
        if (!fields_.contains("hub.lease_seconds")) {
            return std::nullopt;
        }
        const auto digits = text("hub.lease_seconds");
        if (!std::ranges::all_of(digits, is_digit) ||
            digits.find_first_not_of('0') == std::string::npos) {
            throw Error(Reason::InvalidArgument,
                        "hub.lease_seconds has to be a whole number above zero.");
        }
        return std::chrono::seconds(
            std::min<std::uint64_t>(parse_unsigned(digits).value_or(UINT32_MAX), UINT32_MAX));
    }

    std::map<std::string, std::string, std::less<>> fields_;
};

class RequestHandler final : public http::Refuser {
public:
    RequestHandler(core::Services& services, HubAccess* hub, const std::string& base,
                   net::Request& request)
        : services_(services),
          hub_(hub),
          base_(base),
          request_(request),
          head_(request.head()),
          path_(http::path_of(head_.target).substr(root.size())),
          caller_{.client = request.client().address.str()} {}

    Task<net::Response> serve() {
        if (hub_ == nullptr) {
            throw Error(Reason::NotFound,
                        "This server is no FHIRcast hub. Its operator can set fhircast.enabled.");
        }
        if (head_.method == "OPTIONS") {
            co_return preflight();
        }
        if ((head_.method == "HEAD" ? "GET" : head_.method) != allowed_method()) {
            throw Error(Reason::MethodNotAllowed, "This URL takes {}.", allowed_method());
        }
        if (path_ == discovery) {
            co_return json_response(configuration());
        }
        is_on_record_ = true;
        if (path_.starts_with(sockets)) {
            co_return co_await connect();
        }
        co_await http::require_login(services_, request_, caller_);
        if (!path_.empty()) {
            const auto topic = read_topic(percent_decode(path_.substr(1)).value_or(""));
            co_return json_response(co_await hub_->current_context(caller_, topic));
        }
        const auto type = head_.headers.media_type();
        if (type == "application/x-www-form-urlencoded") {
            co_return co_await obey_form();
        }
        if (type != "application/json" && type != "application/fhir+json") {
            throw Error(Reason::UnsupportedMediaType,
                        "Send application/x-www-form-urlencoded to subscribe, or application/json "
                        "for an event.");
        }
        co_return co_await change_context();
    }

    Task<net::Response> refuse(const Error& error) override {
        // Asking for credentials is the normal first step of Basic login, so it is not audited.
        if (is_on_record_ && error.reason() != Reason::LoginRequired) {
            const core::RefusedRequest refused{"FHIRcast " + head_.method, "this server"};
            co_await services_.refusals.record(caller_, refused, error);
        }
        auto response = http::bare_refusal(error);
        if (error.reason() == Reason::MethodNotAllowed) {
            response.headers.add("Allow", std::string(allowed_method()));
        }
        response.headers.add("Content-Type", "text/plain; charset=utf-8");
        response.body = one_line(error.detail()) + '\n';
        co_return response;
    }

private:
    std::string_view allowed_method() const { return path_.empty() ? "POST" : "GET"; }

    static net::Response preflight() {
        return {204,
                {{"Access-Control-Allow-Methods", "GET, POST"},
                 {"Access-Control-Allow-Headers", "Authorization, *"},
                 {"Access-Control-Max-Age", "3600"}}};
    }

    Task<net::Response> connect() {
        if (!net::asks_for_websocket(head_)) {
            throw Error(Reason::InvalidArgument, "This URL is for a WebSocket.");
        }
        const auto endpoint = path_.substr(sockets.size());
        auto listener = co_await hub_->connect(endpoint);
        request_.switch_to_websocket(std::move(listener));
        co_return net::Response{101};
    }

    Task<net::Response> obey_form() {
        const Form form(co_await request_.read_body(max_form_bytes, caller_.as_sender()));
        const auto mode = form.required("hub.mode");
        const auto url =
            mode == "unsubscribe" ? form.required(endpoint_key) : form.text(endpoint_key);
        auto endpoint = url.substr(url.rfind('/') + 1);
        if (mode == "unsubscribe") {
            co_await hub_->unsubscribe(caller_, endpoint, form.topic());
        } else if (mode != "subscribe") {
            throw Error(Reason::InvalidArgument, "hub.mode has to be subscribe or unsubscribe.");
        } else if (url.empty()) {
            endpoint = co_await hub_->subscribe(caller_, form.requested());
        } else {
            co_await hub_->renew(caller_, endpoint, form.requested());
        }
        co_return accepted(endpoint);
    }

    net::Response accepted(const std::string& endpoint) const {
        return json_response(
            json::object{{endpoint_key, fmt::format("wss:{}{}{}{}", cut(base_, ':').second, root,
                                                    sockets, endpoint)}},
            202);
    }

    Task<net::Response> change_context() {
        const auto body = co_await request_.read_body(max_event_bytes, caller_.as_sender());
        auto event = read_event(body);
        json::object answer{{"id", event.id}};
        const auto version = co_await hub_->publish(caller_, std::move(event));
        if (!version.empty()) {
            answer["context.versionId"] = version;
        }
        co_return json_response(answer, 202);
    }

    core::Services& services_;
    HubAccess* hub_;
    const std::string& base_;
    net::Request& request_;
    const net::RequestHead& head_;
    /// The request's path below /fhircast.
    std::string path_;
    core::Caller caller_;
    bool is_on_record_ = false;
};

}  // namespace

Door::Door(const http::Context& context, const Settings& settings)
    : services_(context.services),
      base_(context.base_url),
      hub_(settings.enabled
               ? std::make_unique<HubAccess>(services_, context.workers, settings.answer_time)
               : nullptr) {}

void Door::start() {
    constexpr auto interval = std::chrono::milliseconds(250);
    if (hub_) {
        auto& extensions = services_.extensions;
        extensions.add_periodic_task([this] { return hub_->follow_the_cluster(); }, interval,
                                     core::RunsOn::EachServer);
        extensions.add_periodic_task([this] { return hub_->run_maintenance(); }, interval,
                                     core::RunsOn::EachServer);
    }
}

void Door::stop() {
    if (hub_) {
        hub_->stop();
    }
}

void Door::finish() {
    try {
        if (hub_) {
            block_on(hub_->run_maintenance());
        }
    } catch (const std::exception& failure) {
        log::error("The last ends of FHIRcast subscriptions are not audited. {}",
                   Error::from(failure).detail());
    }
}

bool Door::takes(const net::RequestHead& head) const {
    return (http::path_of(head.target) + '/').starts_with(std::string(root) + '/');
}

Task<net::Response> Door::handle(net::Request& request) {
    RequestHandler handler(services_, hub_.get(), base_, request);
    auto response = co_await http::answer_or_refuse(handler.serve(), handler);
    // Browser apps call from other origins. With *, a browser sends none of its stored credentials.
    response.headers.add("Access-Control-Allow-Origin", "*");
    co_return response;
}

}  // namespace hisp::fhircast
