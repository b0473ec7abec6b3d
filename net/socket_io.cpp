#include "net/socket_io.h"

#include <system_error>

#include <openssl/err.h>
#include <sys/socket.h>

namespace hisp::net {
namespace {

using Result = SocketIo::Result;
using Kind = Result::Kind;

constexpr std::size_t read_ahead = std::size_t{64} * 1024;

Result outcome_of_call(ssize_t returned, Kind if_blocked) {
    if (returned >= 0) {
        return {returned > 0 ? Kind::Done : Kind::Ended, static_cast<std::size_t>(returned)};
    }
    return errno == EAGAIN || errno == EINTR
               ? Result{if_blocked}
               : Result{Kind::Failed, 0, std::system_category().message(errno)};
}

int as_bio_result(BIO* bio, const Result& result) {
    BIO_clear_retry_flags(bio);
    if (result.kind == Kind::WantsRead || result.kind == Kind::WantsWrite) {
        BIO_set_flags(bio, BIO_FLAGS_SHOULD_RETRY |
                               (result.kind == Kind::WantsRead ? BIO_FLAGS_READ : BIO_FLAGS_WRITE));
    }
    return result.kind == Kind::Done ? static_cast<int>(result.size) : -1;
}

}  // namespace

// This BIO replaces OpenSSL's own socket BIO, which would raise SIGPIPE.
const BIO_METHOD* SocketIo::method() {
    static const auto own = [] {
        Handle<BIO_METHOD, BIO_meth_free> made(BIO_meth_new(BIO_TYPE_SOURCE_SINK, "socket"));
        ensure(made != nullptr, "starting TLS");
        BIO_meth_set_read(made.get(), [](BIO* bio, char* buffer, int size) {
            auto& self = *static_cast<SocketIo*>(BIO_get_data(bio));
            return as_bio_result(
                bio, self.last_ = self.receive({buffer, static_cast<std::size_t>(size)}));
        });
        BIO_meth_set_write(made.get(), [](BIO* bio, const char* bytes, int size) {
            auto& self = *static_cast<SocketIo*>(BIO_get_data(bio));
            return as_bio_result(bio,
                                 self.last_ = self.send({bytes, static_cast<std::size_t>(size)}));
        });
        BIO_meth_set_ctrl(made.get(), [](BIO*, int command, long, void*) {
            return command == BIO_CTRL_FLUSH ? 1L : 0L;
        });
        return made;
    }();
    return own.get();
}

void SocketIo::use_tls(TlsSession session) {
    BIO* bio = BIO_new(method());
    ensure(bio != nullptr, "starting TLS");
    BIO_set_data(bio, this);
    BIO_set_init(bio, 1);
    SSL_set_bio(session.get(), bio, bio);
    SSL_set_mode(session.get(), SSL_MODE_RELEASE_BUFFERS);
    SSL_set_read_ahead(session.get(), 1);
    SSL_set_default_read_buffer_len(session.get(), read_ahead);
    tls_ = std::move(session);
}

Result SocketIo::receive(std::span<char> buffer) const {
    return outcome_of_call(::recv(descriptor_, buffer.data(), buffer.size(), MSG_DONTWAIT),
                           Kind::WantsRead);
}

Result SocketIo::send(std::string_view bytes) const {
    const int flags = MSG_DONTWAIT | MSG_NOSIGNAL | (has_more_ ? MSG_MORE : 0);
    return outcome_of_call(::send(descriptor_, bytes.data(), bytes.size(), flags),
                           Kind::WantsWrite);
}

Result SocketIo::outcome_of(int returned) {
    if (returned > 0) {
        return {Kind::Done, static_cast<std::size_t>(returned)};
    }
    switch (SSL_get_error(tls(), returned)) {
        case SSL_ERROR_WANT_READ:
            return {Kind::WantsRead};
        case SSL_ERROR_WANT_WRITE:
            return {Kind::WantsWrite};
        case SSL_ERROR_ZERO_RETURN:
            return {Kind::Ended};
        case SSL_ERROR_SYSCALL:
            ERR_clear_error();
            // Many peers close without close_notify. That is safe, as HTTP and SMTP mark
            // their own ends.
            return last_.kind == Kind::Failed ? last_ : Result{Kind::Ended};
        default:
            return {Kind::Failed, 0, take_openssl_error()};
    }
}

Result SocketIo::handshake() {
    ERR_clear_error();
    return outcome_of(SSL_do_handshake(tls()));
}

Result SocketIo::read(std::span<char> buffer) {
    if (!tls_) {
        return receive(buffer);
    }
    ERR_clear_error();
    return outcome_of(SSL_read(tls(), buffer.data(), static_cast<int>(buffer.size())));
}

Result SocketIo::write(std::string_view bytes) {
    if (!tls_) {
        return send(bytes);
    }
    const auto record = bytes.substr(0, SSL3_RT_MAX_PLAIN_LENGTH);
    has_more_ = record.size() < bytes.size();
    ERR_clear_error();
    const int returned = SSL_write(tls(), record.data(), static_cast<int>(record.size()));
    has_more_ = false;
    return outcome_of(returned);
}

Result SocketIo::send_close_notify() {
    ERR_clear_error();
    // Zero means that our close_notify is sent and the peer's has not come yet.
    const int returned = SSL_shutdown(tls());
    return returned >= 0 ? Result() : outcome_of(returned);
}

}  // namespace hisp::net
