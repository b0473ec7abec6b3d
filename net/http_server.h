#pragma once

#include <functional>

#include "base/memory_budget.h"
#include "net/http_message.h"
#include "net/tcp_server.h"
#include "net/websocket.h"

namespace hisp::net {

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
    virtual Task<std::string> read_body(std::size_t limit, MemoryBudget::Sender sender) = 0;
    /// Says that the body has left memory before the answer, so that others need not wait for that.
    virtual void forget_body() = 0;
    /// A handler that waits long should ask now and then, since it holds one of a client's
    /// connections.
    virtual Task<bool> is_abandoned() = 0;

    /// Makes a WebSocket of the connection. The handler's response is then not sent.
    virtual void switch_to_websocket(WebSocketListener listener) = 0;
};

using RequestHandler = std::function<Task<Response>(Request&)>;

/// What the connections of a port share.
struct HttpsService {
    const TlsServer& tls;
    Executor& workers;
    MemoryBudget& memory;
    /// Runs on `workers`, and serves HEAD like GET.
    RequestHandler handler;
    /// As HttpChannel has it.
    Duration timeout;
};

/// Speaks HTTPS on a connection until it ends.
Task<> serve_https(const HttpsService& service, TcpServer::Connection& connection);

}  // namespace hisp::net
