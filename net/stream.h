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

/// A TCP connection, with TLS once that is started. Use it on the event loop only, one operation
/// at a time. A failure or a time-out throws Reason::PeerUnreachable.
/// Copies share it.
class Stream {
    struct State;

public:
    /// Can close a stream, but does not keep it alive.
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
    /// Throws Reason::PeerTlsInvalid when the other side's certificate is refused.
    Task<> start_tls(TlsSession session, Side side, Duration limit);

    /// Appends what has come, and gives its size: zero at the end of the stream. A time-out gives
    /// nothing, and leaves it open for writing.
    Task<std::optional<std::size_t>> read_onto(std::string& input, Duration limit);

    /// These two are for a library that does its own reading and writing.
    int descriptor() const;
    Task<> wait_readable(Duration limit);

    /// These two are for a protocol that reads and writes at once, and keeps its own time. `then`
    /// is called once what `blocked` wants is there, or with false if the stream is closed first.
    SocketIo& io() const;
    void when_ready(const SocketIo::Result& blocked, std::function<void(bool)> then) const;

    EventLoop& loop() const;
    /// `limit` applies to each piece, so a slow but steady reader is served.
    Task<> write(std::string_view bytes, Duration limit);

    /// Says goodbye, then discards what still arrives for a while: closing with unread input
    /// would reset the connection and lose our last words (RFC 9112 9.6).
    Task<> finish();
    /// Sends close_notify, and throws unless the other side then closes in good order.
    Task<> close_by_agreement(Duration limit);

    /// Also ends an operation in progress.
    void close();

    /// Whether either side has closed it, with or without input left to read.
    bool is_hung_up() const;

    IpAddress remote_address() const;
    /// In DER; empty if the other side showed none.
    std::string remote_certificate() const;

private:
    friend class Listener;
    std::shared_ptr<State> state_;
};

class Listener {
public:
    /// `setting` is named if it fails.
    Listener(EventLoop& loop, const Endpoint& endpoint, std::string_view setting);
    ~Listener();

    /// With the port that the system chose, if it was asked to.
    Endpoint endpoint() const;

    /// On the event loop. Empty once closed.
    Task<std::optional<Stream>> accept();
    void close();

private:
    struct State;
    std::unique_ptr<State> state_;
};

}  // namespace hisp::net
