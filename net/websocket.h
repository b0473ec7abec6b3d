#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/task.h"
#include "net/http_message.h"
#include "net/stream.h"

namespace hisp::net {

/// The server's end of a WebSocket (RFC 6455). It may be called from any thread, and the calls of
/// one thread take effect in order.
class WebSocket {
public:
    /// The status code of a Close frame (RFC 6455 7.4.1).
    enum class CloseCode : std::uint16_t { Normal = 1000, GoingAway = 1001 };

    /// The connection is dropped when more than this many bytes are waiting to be sent.
    static constexpr std::size_t max_backlog = std::size_t{4} << 20U;

    virtual ~WebSocket() = default;

    /// Queues a text message. It is passed by pointer so that many sockets can share it.
    virtual void send(std::shared_ptr<const std::string> text) = 0;

    /// Closes after the queued messages have gone, or drops the connection if that takes long.
    virtual void close(CloseCode close_code) = 0;
};

/// The callbacks of a WebSocket. Each is called on the event loop, and must be brief.
struct WebSocketListener {
    enum class End { InGoodOrder, Broken, TooSlow };

    std::function<void(std::shared_ptr<WebSocket>)> opened;
    std::function<void(std::string)> received;
    /// The callback for the end of the connection. It is called once, and only after `opened`.
    std::function<void(End)> ended;
};

bool asks_for_websocket(const RequestHead& head);

/// Answers the handshake in `head`, and returns when the connection has ended. It runs on
/// the event loop.
Task<> serve_websocket(Stream stream, const RequestHead& head, const WebSocketListener& listener);

}  // namespace hisp::net
