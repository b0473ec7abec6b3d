#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/task.h"
#include "net/http_message.h"
#include "net/stream.h"

namespace hisp::net {

/// The server's end of a WebSocket (RFC 6455). From any thread; what one thread asks keeps its
/// order.
class WebSocket {
public:
    /// RFC 6455 7.4.1
    enum class Farewell : std::uint16_t { Normal = 1000, GoingAway = 1001 };

    /// With more than this waiting to be sent, the connection is dropped.
    static constexpr std::size_t max_backlog = std::size_t{4} << 20U;

    virtual ~WebSocket() = default;

    /// Many sockets can share one text.
    virtual void send(std::shared_ptr<const std::string> text) = 0;

    /// After what has been sent, unless the other side takes long over that.
    virtual void close(Farewell farewell) = 0;
};

/// Each is called on the event loop, and must be brief.
struct WebSocketListener {
    enum class End { InGoodOrder, Broken, TooSlow };

    std::function<void(std::shared_ptr<WebSocket>)> opened;
    std::function<void(std::string)> received;
    /// Once, if it was opened.
    std::function<void(End)> ended;
};

bool asks_for_websocket(const RequestHead& head);

/// On the event loop. Answers the handshake in `head`, and returns when the connection has ended.
Task<> serve_websocket(Stream stream, const RequestHead& head, const WebSocketListener& listener);

}  // namespace hisp::net
