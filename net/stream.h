#pragma once

#include <memory>
#include <optional>
#include <span>

#include "base/time.h"
#include "net/event_loop.h"
#include "net/ip.h"
#include "net/tls.h"

namespace hisp::net {

/// A TCP connection, with TLS once that is started. Use it on the event loop only, one operation
/// at a time. A failure or a time-out throws Reason::PeerUnreachable and leaves it closed.
class Stream {
public:
    enum class Side { Client, Server };

    explicit Stream(EventLoop& loop);

    Task<> connect(Endpoint endpoint, Duration limit);
    /// Throws Reason::PeerTlsInvalid when the other side's certificate is refused.
    Task<> start_tls(TlsSession session, Side side, Duration limit);

    /// Zero at the end of the stream.
    Task<std::size_t> read_some(std::span<char> buffer, Duration limit);
    /// `limit` applies to each piece, so a slow but steady reader is served.
    Task<> write(std::string_view bytes, Duration limit);

    /// Says goodbye, then discards what still arrives for a while: closing with unread input
    /// would reset the connection and lose our last words (RFC 9112 9.6).
    Task<> finish();
    /// Also ends an operation in progress.
    void close();

    IpAddress remote_address() const;
    /// In DER; empty if the other side showed none.
    std::string remote_certificate() const;

private:
    friend class Listener;
    struct State;
    std::shared_ptr<State> state_;
};

class Listener {
public:
    Listener(EventLoop& loop, const Endpoint& endpoint);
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
