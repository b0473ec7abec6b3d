#pragma once

#include <functional>
#include <set>

#include "base/task_group.h"
#include "net/http_message.h"
#include "net/stream.h"

namespace hisp::net {

class HttpChannel;

struct Client {
    IpAddress address;
    /// In DER, unverified but for the client's holding its key. Empty if none was shown.
    std::string certificate;
};

/// A request whose body has not been read, so that it can be refused for its head alone.
class Request {
public:
    virtual ~Request() = default;
    virtual const RequestHead& head() const = 0;
    virtual const Client& client() const = 0;
    /// Once at most. Sends 100 Continue if the client waits for it.
    virtual Task<std::string> read_body(std::size_t limit) = 0;
};

using RequestHandler = std::function<Task<Response>(Request&)>;

/// HTTPS. The handler runs on `workers`, and serves HEAD like GET.
class HttpServer {
public:
    /// Binds at once, but accepts only after start().
    HttpServer(EventLoop& loop, Executor& workers, const Endpoint& endpoint, const TlsServer& tls);
    ~HttpServer();

    Endpoint endpoint() const { return listener_.endpoint(); }
    void start(RequestHandler handler);

    /// Stops accepting, gives requests in progress `grace` to finish, then cuts them off.
    void stop(Duration grace);
    /// Blocks until the last handler has returned.
    void join() { tasks_.join(); }

private:
    class Connection;

    Task<> accept_connections();
    Task<> serve(Stream stream);

    EventLoop& loop_;
    Executor& workers_;
    const TlsServer& tls_;
    Listener listener_;
    RequestHandler handler_;
    /// These two belong to the event loop.
    std::set<Connection*> connections_;
    bool stopping_ = false;
    TaskGroup tasks_;
};

}  // namespace hisp::net
