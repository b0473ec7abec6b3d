#pragma once

#include <functional>
#include <set>

#include "base/task_group.h"
#include "net/stream.h"

namespace hisp::net {

/// Accepts connections and ends them in good order, whatever they speak.
class TcpServer {
public:
    /// Belongs to the event loop.
    struct Connection {
        Stream stream;
        /// Set by the handler while closing would cut off work that is worth finishing.
        bool busy = false;
        /// Set by the server: begin nothing new.
        bool stopping = false;
    };
    /// Runs on the event loop.
    using Handler = std::function<Task<>(Connection&)>;

    /// Binds at once, but accepts only after start(). `setting` is named if that fails.
    TcpServer(EventLoop& loop, const Endpoint& endpoint, std::string_view setting);
    ~TcpServer() { stop(Duration::zero()); }

    Endpoint endpoint() const { return listener_.endpoint(); }
    void start(Handler handler);
    /// Stops accepting, and closes the connections that are not busy.
    void drain();
    /// Drains, gives busy connections `grace` to finish, then cuts them off.
    void stop(Duration grace);
    /// Blocks until the last handler has returned.
    void join() { tasks_.join(); }

private:
    Task<> accept_connections();
    Task<> serve(Stream stream);

    EventLoop& loop_;
    Listener listener_;
    Handler handler_;
    /// These two belong to the event loop.
    std::set<Connection*> connections_;
    bool stopping_ = false;
    TaskGroup tasks_;
};

}  // namespace hisp::net
