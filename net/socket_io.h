#pragma once

#include <span>
#include <string>

#include "net/tls.h"

namespace hisp::net {

/// Reads and writes a socket without ever waiting, through TLS once that is started. OpenSSL works
/// on the socket itself, so a connection that is idle holds no buffer.
class SocketIo {
public:
    struct Result {
        enum class Kind { Done, WantsRead, WantsWrite, Ended, Failed };

        Kind kind = Kind::Done;
        std::size_t size = 0;
        std::string failure;
    };

    SocketIo() = default;
    SocketIo(const SocketIo&) = delete;
    SocketIo& operator=(const SocketIo&) = delete;
    ~SocketIo() = default;

    /// Sets the socket, without taking ownership of it. Pass -1 once it is closed.
    void attach(int descriptor) { descriptor_ = descriptor; }
    void use_tls(TlsSession session);
    void drop_tls() { tls_.reset(); }
    /// Returns the TLS session, or null if there is none.
    SSL* tls() const { return tls_.get(); }

    Result handshake();
    Result read(std::span<char> buffer);
    /// Writes some of `bytes`. After WantsRead or WantsWrite, pass the same bytes again.
    Result write(std::string_view bytes);
    Result send_close_notify();

private:
    static const BIO_METHOD* method();
    Result receive(std::span<char> buffer) const;
    Result send(std::string_view bytes) const;
    Result outcome_of(int returned);

    int descriptor_ = -1;
    TlsSession tls_;
    /// The result of the last system call on the socket, which explains why OpenSSL stopped.
    Result last_;
    /// Whether another TLS record follows at once, so that the kernel may fill its packets.
    bool has_more_ = false;
};

}  // namespace hisp::net
