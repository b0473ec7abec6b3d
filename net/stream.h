#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>

#include "base/time.h"
#include "net/event_loop.h"
#include "net/ip.h"
#include "net/socket_io.h"
#include "net/tls.h"

namespace hisp::net {

/// A TCP connection, with TLS once that is started. Use it on the event loop only, one operation at
/// a time. A failure or a timeout throws Reason::PeerUnreachable. Copies share the connection.
class Stream {
    struct State;

public:
    /// A weak reference that can close a stream, but does not keep it alive.
    class Weak {
    public:
        explicit Weak(const Stream& stream) : state_(stream.state_) {}
        bool is_gone() const { return state_.expired(); }
        void close() const;

    private:
        std::weak_ptr<State> state_;
    };
    enum class Side { Client, Server };

    explicit Stream(EventLoop& loop);

    Task<> connect(Endpoint endpoint, Duration limit);
    /// Does the TLS handshake. Throws Reason::PeerTlsInvalid if the peer's certificate is refused.
    Task<> start_tls(TlsSession session, Side side, Duration limit);

    /// Appends the bytes that arrive to `input` and returns their number, which is zero at the end
    /// of the stream. On a timeout it returns nothing, and the stream stays open for writing.
    Task<std::optional<std::size_t>> read_onto(std::string& input, Duration limit);

    /// descriptor() and wait_readable() are for a library that does its own reading and writing.
    int descriptor() const;
    Task<> wait_readable(Duration limit);

    /// io() and when_ready() are for a protocol that reads and writes at once and has its
    /// own timeouts. `then` gets true once the socket is ready for `blocked`, or false if
    /// it closes first.
    SocketIo& io() const;
    void when_ready(const SocketIo::Result& blocked, std::function<void(bool)> then) const;

    EventLoop& loop() const;
    /// Writes all of `bytes`. `limit` applies to each piece, so a slow but steady reader is served.
    Task<> write(std::string_view bytes, Duration limit);

    /// Shuts down the sending side, discards input for a while, then closes. Closing with unread
    /// input would reset the connection and lose the last bytes that we sent (RFC 9112 9.6).
    Task<> finish();
    /// Sends close_notify, and throws unless the other side then closes in good order.
    Task<> shutdown_tls(Duration limit);

    /// Closes the socket at once, which also ends an operation in progress.
    void close();

    /// Whether either side has closed the connection, with or without input left to read.
    bool is_hung_up() const;

    IpAddress remote_address() const;
    /// Returns the peer's certificate in DER, or an empty string if it showed none.
    std::string remote_certificate() const;

private:
    friend class Listener;
    std::shared_ptr<State> state_;
};

class Listener {
public:
    /// Binds to `endpoint`. If that fails, the error names `setting` as the one to change.
    Listener(EventLoop& loop, const Endpoint& endpoint, std::string_view setting);
    ~Listener();

    /// Returns the bound endpoint, with the port that the system chose if port 0 was asked for.
    Endpoint endpoint() const;

    /// Waits on the event loop for a connection. Returns nothing once the listener is closed.
    Task<std::optional<Stream>> accept();
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hisp::net
