#pragma once

#include <list>
#include <map>
#include <string>

#include "base/future.h"
#include "base/throttle.h"
#include "net/tcp_server.h"

namespace hisp::net {

/// Shares the connections of all ports between clients. Use it on the event loop only.
///
/// When all connections are in use, a new client takes one from the client that has the most. So no
/// number of connections from elsewhere keeps a client out.
class ConnectionLimit {
public:
    struct Settings {
        std::size_t in_all = 0;
        std::size_t for_each_client = 0;
    };

    /// `on_closed` is called for each connection that is closed because of a limit.
    ConnectionLimit(Settings settings, Clock& clock, std::function<void()> on_closed);

    /// Runs `handler`, unless the connection is over a limit.
    Task<> serve(TcpServer::Connection& connection, const TcpServer::Handler& handler);

private:
    class Slot;

    bool make_room_for(const std::string& client);
    void note_closed(const std::string& client);

    Settings settings_;
    Clock& clock_;
    std::function<void()> on_closed_;
    /// The open connections of each client, oldest first.
    std::map<std::string, std::list<Slot*>> slots_;
    std::size_t taken_ = 0;
    /// Slows each client's new connections: a TLS handshake costs the event loop about
    /// a millisecond.
    Throttle arrivals_;
    Throttle warnings_{1, std::chrono::minutes(1)};
};

}  // namespace hisp::net
