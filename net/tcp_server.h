#pragma once

#include <functional>
#include <set>

#include "base/task_group.h"
#include "net/stream.h"

namespace hisp::net {

/// Accepts connections and ends them in good order, whatever they speak.
class TcpServer {
public:
    /// An accepted connection, which is used on the event loop only.
    struct Connection {
        Stream stream;
        /// The handler sets this while closing would cut off work that is worth finishing.
        bool busy = false;
        /// The server sets this to tell the handler to begin no new work.
        bool stopping = false;
    };
    /// The function that serves one connection. It runs on the event loop.
    using Handler = std::function<Task<>(Connection&)>;

    /// Binds at once, but accepts only after start(). If binding fails, the error names `setting`.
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
    /// `connections_` and `stopping_` are used on the event loop only.
    std::set<Connection*> connections_;
    bool stopping_ = false;
    TaskGroup tasks_;
};

}  // namespace hisp::net
