#include "hisp/doors/fhircast/hub_host.h"

#include "hisp/doors/fhircast/hub_calls.h"

namespace hisp::fhircast {
namespace {

namespace json = boost::json;
using End = net::WebSocketListener::End;

class RemoteSocket final : public net::WebSocket {
public:
    RemoteSocket(Cluster& cluster, std::string server, std::string name)
        : cluster_(cluster), server_(std::move(server)), name_(std::move(name)) {}

    void send(std::shared_ptr<const std::string> text) override {
        tell({{"socket", name_}, {"text", *text}});
    }

    void close(CloseCode close_code) override {
        tell({{"socket", name_}, {"farewell", static_cast<int>(close_code)}});
    }

private:
    void tell(const json::object& payload) {
        cluster_.tell(server_, from_the_hub, print_json(payload));
    }

    Cluster& cluster_;
    std::string server_;
    std::string name_;
};

}  // namespace

HubHost::HubHost(core::Services& services, Executor& workers, std::optional<Duration> answer_time)
    : cluster_(services.cluster),
      hub_(services, answer_time),
      tasks_(workers),
      listening_(cluster_, to_the_hub,
                 [this](const std::string& sender, const std::string& payload) {
                     hear(sender, payload);
                 }) {}

Hub& HubHost::hub() {
    const std::lock_guard lock(mutex_);
    keep_to_the_term();
    return term_.leader == cluster_.name() ? hub_ : throw hub_is_moving();
}

// Empties the hub when the leader's term changes. Another server may have been the hub meanwhile,
// so the context that is open here may be the wrong patient's.
void HubHost::keep_to_the_term() {
    if (auto term = cluster_.term(); term != term_) {
        term_ = std::move(term);
        hub_.forget_all();
        sockets_.clear();
    }
}

void HubHost::follow_the_cluster() {
    const std::lock_guard lock(mutex_);
    keep_to_the_term();
    for (auto socket = sockets_.begin(); socket != sockets_.end();) {
        const auto current = socket++;
        if (cluster_.has_left(current->first.first)) {
            sockets_.extract(current).mapped().ended(End::Broken);
        }
    }
}

void HubHost::hear(const std::string& sender, const std::string& payload) {
    auto call = parse_json(payload);
    if (const auto socket = JsonView(call)["socket"].text(); !socket.empty()) {
        hear_of_socket({sender, socket}, JsonView(call));
    } else {
        tasks_.spawn(answer(sender, std::move(call)));
    }
}

void HubHost::hear_of_socket(const SocketName& name, JsonView payload) {
    const std::lock_guard lock(mutex_);
    keep_to_the_term();
    const auto operation = payload["op"].text();
    const auto known = sockets_.find(name);
    if (operation == "opened") {
        const auto socket = std::make_shared<RemoteSocket>(cluster_, name.first, name.second);
        try {
            sockets_.emplace(name, hub_.connect(payload["endpoint"].text()))
                .first->second.opened(socket);
        } catch (const Error&) {
            socket->close(net::WebSocket::CloseCode::Normal);
        }
    } else if (known != sockets_.end() && operation == "received") {
        known->second.received(payload["text"].text());
    } else if (known != sockets_.end()) {
        sockets_.extract(known).mapped().ended(static_cast<End>(payload["end"].number().value()));
    }
}

Task<> HubHost::answer(std::string sender, json::value call) {
    json::object answer;
    answer["id"] = JsonView(call)["id"].text();
    try {
        auto value = co_await carry_out(JsonView(call));
        answer["value"] = std::move(value);
    } catch (const std::exception& failure) {
        add_error(answer, Error::from(failure));
    }
    cluster_.tell(sender, from_the_hub, print_json(answer));
}

Task<json::value> HubHost::carry_out(JsonView call) {
    const auto operation = call["op"].text();
    const auto endpoint = call["endpoint"].text();
    const auto topic = call["topic"].text();
    json::value value;
    if (operation == "connect") {
        hub().connect(endpoint);
        co_return value;
    }
    const auto caller = caller_in(call);
    if (operation == "subscribe") {
        const auto made = co_await hub().subscribe(caller, requested_in(call));
        value = made;
    } else if (operation == "renew") {
        co_await hub().renew(caller, endpoint, requested_in(call));
    } else if (operation == "unsubscribe") {
        co_await hub().unsubscribe(caller, endpoint, topic);
    } else if (operation == "publish") {
        auto event = read_event(call["event"].text());
        const auto outgoing = co_await hub().publish(caller, std::move(event));
        value = outgoing.version;
    } else if (operation == "context") {
        value = co_await hub().current_context(caller, topic);
    } else if (operation == "patient") {
        value = hub().current_patient(caller.require_login().address.domain(), topic);
    } else {
        throw Error(Reason::Internal, "The hub's server is too old for this. Upgrade it.");
    }
    co_return value;
}

}  // namespace hisp::fhircast
