#pragma once

#include <functional>

#include "base/memory_budget.h"
#include "net/http_message.h"
#include "net/tcp_server.h"
#include "net/websocket.h"

namespace hisp::net {

struct Client {
    IpAddress address;
    /// The client's TLS certificate in DER, or empty if it showed none. The handshake proves only
    /// that the client holds its key.
    std::string certificate;
};

/// A request whose body has not been read, so that it can be refused for its head alone.
class Request {
public:
    virtual ~Request() = default;
    virtual const RequestHead& head() const = 0;
    virtual const Client& client() const = 0;
    /// Reads the body, and may be called only once. Sends 100 Continue if the client waits for it.
    virtual Task<std::string> read_body(std::size_t limit, MemoryBudget::Sender sender) = 0;
    /// Releases the body's share of the memory budget before the response is sent, so that other
    /// requests need not wait for it.
    virtual void forget_body() = 0;
    /// Whether the client has hung up. A handler that waits long should ask now and then, since it
    /// holds one of the client's connections.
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
    /// The handler of every request. It runs on `workers`, and must serve HEAD like GET.
    RequestHandler handler;
    /// How long a request head may take, and the longest silence in a body.
    Duration timeout;
};

/// Speaks HTTPS on a connection until it ends.
Task<> serve_https(const HttpsService& service, TcpServer::Connection& connection);

}  // namespace hisp::net
