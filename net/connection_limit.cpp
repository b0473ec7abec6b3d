#include "net/connection_limit.h"

#include <algorithm>

#include "base/log.h"

namespace hisp::net {

class ConnectionLimit::Slot {
public:
    Slot(ConnectionLimit& limit, const std::string& client, TcpServer::Connection& connection)
        : limit_(&limit), connection_(connection), row_(limit.slots_.try_emplace(client).first) {
        place_ = row_->second.insert(row_->second.end(), this);
        ++limit.taken_;
    }
    Slot(const Slot&) = delete;
    Slot& operator=(const Slot&) = delete;
    ~Slot() { leave(); }

    bool is_busy() const { return connection_.busy; }

    void take_away() {
        connection_.stream.close();
        leave();
    }

private:
    void leave() {
        if (auto* limit = std::exchange(limit_, nullptr)) {
            --limit->taken_;
            row_->second.erase(place_);
            if (row_->second.empty()) {
                limit->slots_.erase(row_);
            }
        }
    }

    ConnectionLimit* limit_;
    TcpServer::Connection& connection_;
    decltype(slots_)::iterator row_;
    std::list<Slot*>::iterator place_;
};

ConnectionLimit::ConnectionLimit(Settings settings, Clock& clock, std::function<void()> on_closed)
    : settings_(settings),
      clock_(clock),
      on_closed_(std::move(on_closed)),
      arrivals_(static_cast<int>(settings.for_each_client), std::chrono::milliseconds(5)) {}

Task<> ConnectionLimit::serve(TcpServer::Connection& connection,
                              const TcpServer::Handler& handler) {
    const auto client = connection.stream.remote_address().client_key();
    if (!make_room_for(client)) {
        note_closed(client);
        co_return;
    }
    const Slot slot(*this, client, connection);
    // The wait is capped, however many connections the client has opened lately.
    const auto wait =
        std::min<Duration>(arrivals_.wait_of(client, clock_.instant()), std::chrono::seconds(5));
    arrivals_.count(client, clock_.instant());
    if (wait > Duration::zero()) {
        const Future<> never;
        co_await never.wait_for(clock_, wait);
    }
    co_await handler(connection);
}

bool ConnectionLimit::make_room_for(const std::string& client) {
    const auto own = slots_.find(client);
    const auto held = own == slots_.end() ? 0 : own->second.size();
    if (held >= settings_.for_each_client) {
        return false;
    }
    if (taken_ < settings_.in_all) {
        return true;
    }
    const auto& [greediest, slots] =
        *std::ranges::max_element(slots_, {}, [](const auto& row) { return row.second.size(); });
    if (held > 0 && slots.size() <= held + 1) {
        return false;
    }
    note_closed(greediest);
    const auto idle = std::ranges::find(slots, false, &Slot::is_busy);
    (idle != slots.end() ? *idle : slots.front())->take_away();
    return true;
}

void ConnectionLimit::note_closed(const std::string& client) {
    on_closed_();
    if (warnings_.allows("", clock_.instant())) {
        log::write(log::Level::Warning,
                   "A connection is closed for limits.connections or limits.client_connections. "
                   "This is said once a minute at most.",
                   {{"event", "connection.limited"}, {"client", client}});
    }
}

}  // namespace hisp::net
