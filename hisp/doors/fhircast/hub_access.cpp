#include "hisp/doors/fhircast/hub_access.h"

#include "base/ids.h"
#include "hisp/doors/fhircast/hub_calls.h"

namespace hisp::fhircast {
namespace {

namespace json = boost::json;
using CloseCode = net::WebSocket::CloseCode;

constexpr Duration call_limit = std::chrono::seconds(20);

}  // namespace

HubAccess::HubAccess(core::Services& services, Executor& workers,
                     std::optional<Duration> answer_time)
    : cluster_(services.cluster),
      clock_(services.clock),
      host_(services, workers, answer_time),
      listening_(cluster_, from_the_hub,
                 [this](const std::string& sender, const std::string& payload) {
                     hear(sender, payload);
                 }) {}

Task<std::string> HubAccess::subscribe(const core::Caller& caller, SubscriptionRequest requested) {
    auto call = call_by(caller, "subscribe");
    if (cluster_.is_leader()) {
        co_return co_await host_.hub().subscribe(caller, std::move(requested));
    }
    add_requested(call, requested);
    const auto endpoint = co_await ask(std::move(call));
    co_return JsonView(endpoint).text();
}

Task<> HubAccess::renew(const core::Caller& caller, const std::string& endpoint,
                        SubscriptionRequest requested) {
    if (cluster_.is_leader()) {
        co_return co_await host_.hub().renew(caller, endpoint, std::move(requested));
    }
    auto call = call_by(caller, "renew");
    call["endpoint"] = endpoint;
    add_requested(call, requested);
    co_await ask(std::move(call));
}

Task<> HubAccess::unsubscribe(const core::Caller& caller, const std::string& endpoint,
                              std::string topic) {
    if (cluster_.is_leader()) {
        co_return co_await host_.hub().unsubscribe(caller, endpoint, std::move(topic));
    }
    auto call = call_by(caller, "unsubscribe");
    call["endpoint"] = endpoint;
    call["topic"] = topic;
    co_await ask(std::move(call));
}

Task<net::WebSocketListener> HubAccess::connect(const std::string& endpoint) {
    if (cluster_.is_leader()) {
        co_return host_.hub().connect(endpoint);
    }
    json::object call{{"op", "connect"}, {"endpoint", endpoint}};
    co_await ask(std::move(call));
    co_return remote_listener(endpoint);
}

Task<std::string> HubAccess::publish(const core::Caller& caller, Event event) {
    if (cluster_.is_leader()) {
        const auto outgoing = co_await host_.hub().publish(caller, std::move(event));
        co_return outgoing.version;
    }
    auto call = call_by(caller, "publish");
    call["event"] = print_json(event.message);
    const auto version = co_await ask(std::move(call));
    co_return JsonView(version).text();
}

Task<json::value> HubAccess::current_context(const core::Caller& caller, const std::string& topic) {
    if (cluster_.is_leader()) {
        co_return co_await host_.hub().current_context(caller, topic);
    }
    auto call = call_by(caller, "context");
    call["topic"] = topic;
    co_return co_await ask(std::move(call));
}

Task<json::value> HubAccess::current_patient(const core::Caller& caller, const std::string& topic) {
    if (cluster_.is_leader()) {
        co_return host_.hub().current_patient(caller.require_login().address.domain(), topic);
    }
    auto call = call_by(caller, "patient");
    call["topic"] = topic;
    co_return co_await ask(std::move(call));
}

Task<> HubAccess::follow_the_cluster() {
    {
        const std::lock_guard lock(mutex_);
        keep_to_the_term();
    }
    host_.follow_the_cluster();
    co_return;
}

void HubAccess::stop() {
    host_.stop();
    const std::lock_guard lock(mutex_);
    is_stopped_ = true;
    close_sockets();
}

Task<json::value> HubAccess::ask(json::object call) {
    const auto id = next_serial();
    call["id"] = id;
    const Future<json::value> answered;
    {
        const std::lock_guard lock(mutex_);
        keep_to_the_term();
        if (term_.leader.empty() || term_.leader == cluster_.name()) {
            throw hub_is_moving();
        }
        calls_.emplace(id, answered);
        tell(call);
    }
    const auto answer = co_await answered.wait_for(clock_, call_limit);
    const std::lock_guard lock(mutex_);
    calls_.erase(id);
    if (!answer) {
        throw hub_is_moving();
    }
    co_return value_in(JsonView(*answer));
}

net::WebSocketListener HubAccess::remote_listener(const std::string& endpoint) {
    const auto name = next_serial();
    return {[this, name, endpoint](const std::shared_ptr<net::WebSocket>& socket) {
                const std::lock_guard lock(mutex_);
                keep_to_the_term();
                if (is_stopped_ || term_.leader.empty() || term_.leader == cluster_.name()) {
                    socket->close(CloseCode::GoingAway);
                    return;
                }
                sockets_.emplace(name, socket);
                tell({{"socket", name}, {"op", "opened"}, {"endpoint", endpoint}});
            },
            [this, name](const std::string& text) {
                const std::lock_guard lock(mutex_);
                tell({{"socket", name}, {"op", "received"}, {"text", text}});
            },
            [this, name](net::WebSocketListener::End end) {
                const std::lock_guard lock(mutex_);
                sockets_.erase(name);
                tell({{"socket", name}, {"op", "ended"}, {"end", static_cast<int>(end)}});
            }};
}

void HubAccess::hear(const std::string& sender, const std::string& payload) {
    const auto parsed = parse_json(payload);
    const JsonView answer(parsed);
    const std::lock_guard lock(mutex_);
    keep_to_the_term();
    if (sender != term_.leader) {
        return;
    }
    if (const auto call = calls_.find(answer["id"].text()); call != calls_.end()) {
        call->second.set(parsed);
    } else if (const auto socket = sockets_.find(answer["socket"].text());
               socket != sockets_.end()) {
        const auto close_code = answer["farewell"].number();
        close_code
            ? socket->second->close(static_cast<CloseCode>(*close_code))
            : socket->second->send(std::make_shared<const std::string>(answer["text"].text()));
    }
}

// When the leader's term changes, closes the sockets and fails the waiting calls. A subscriber that
// may have missed an event must not go on as if it had not.
void HubAccess::keep_to_the_term() {
    auto term = cluster_.term();
    if (term == term_) {
        return;
    }
    term_ = std::move(term);
    close_sockets();
    for (const auto& [id, answered] : std::exchange(calls_, {})) {
        answered.fail(std::make_exception_ptr(hub_is_moving()));
    }
}

void HubAccess::close_sockets() {
    for (const auto& [name, socket] : std::exchange(sockets_, {})) {
        socket->close(CloseCode::GoingAway);
    }
}

void HubAccess::tell(const json::object& payload) {
    if (!term_.leader.empty()) {
        cluster_.tell(term_.leader, to_the_hub, print_json(payload));
    }
}

}  // namespace hisp::fhircast
