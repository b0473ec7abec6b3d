#include "net/stream.h"

#include <array>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/ssl/stream.hpp>
#include <boost/asio/steady_timer.hpp>

#include "base/error.h"
#include "base/log.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

struct Result {
    error_code error;
    std::size_t size = 0;
};

/// The one handler type for all of Asio's operations, which keeps this file quick to compile.
struct Resume {
    std::coroutine_handle<> coroutine;
    Result* result;

    void operator()(error_code error, std::size_t size = 0) const {
        *result = {error, size};
        coroutine.resume();
    }
};

using Initiation = std::function<void(Resume)>;

class Operation : public std::suspend_always {
public:
    explicit Operation(const Initiation& initiate) : initiate_(initiate) {}
    void await_suspend(std::coroutine_handle<> coroutine) { initiate_({coroutine, &result_}); }
    Result await_resume() const { return result_; }

private:
    const Initiation& initiate_;
    Result result_;
};

tcp::endpoint to_asio(const Endpoint& endpoint) {
    return {asio::ip::make_address(endpoint.address.str()), endpoint.port};
}

IpAddress from_asio(const asio::ip::address& address) {
    const auto text = address.to_string();
    return IpAddress::try_parse(text.substr(0, text.find('%'))).value();
}

void check(const error_code& error) {
    if (error) {
        throw Error(Reason::PeerUnreachable, "{}", error.message());
    }
}

}  // namespace

struct Stream::State : std::enable_shared_from_this<State> {
    explicit State(asio::io_context& context) : socket(context), timer(context) {}

    void close() {
        error_code ignored;
        socket.close(ignored);
    }

    // A TLS read may be between two operations on the socket, which cancel() alone would miss.
    void stop_reading() {
        error_code ignored;
        socket.shutdown(tcp::socket::shutdown_receive, ignored);
        socket.cancel(ignored);
    }

    void send_without_delay() {
        error_code ignored;
        socket.set_option(tcp::no_delay(true), ignored);
    }

    enum class OnTimeOut { Close, StopReading };

    Task<Result> perform(Duration limit, Initiation initiate, OnTimeOut action = OnTimeOut::Close) {
        timer.expires_after(limit);
        timer.async_wait([weak = weak_from_this(), number = operations,
                          action](error_code cancelled) {
            // The timer may have fired just as the operation finished.
            if (const auto self = weak.lock(); self && !cancelled && self->operations == number) {
                self->timed_out = true;
                action == OnTimeOut::Close ? self->close() : self->stop_reading();
            }
        });
        Result result = co_await Operation(initiate);
        ++operations;
        timer.cancel();
        if (std::exchange(timed_out, false)) {
            result.error = asio::error::timed_out;
        }
        co_return result;
    }

    tcp::socket socket;
    std::optional<asio::ssl::stream<tcp::socket&>> tls;
    asio::steady_timer timer;
    std::uint64_t operations = 0;
    bool timed_out = false;
};

Stream::Stream(EventLoop& loop) : state_(std::make_shared<State>(loop.context())) {}

Task<> Stream::connect(Endpoint endpoint, Duration limit) {
    close();
    const auto result = co_await state_->perform(
        limit, [&](Resume resume) { state_->socket.async_connect(to_asio(endpoint), resume); });
    check(result.error);
    state_->send_without_delay();
}

Task<> Stream::start_tls(TlsSession session, Side side, Duration limit) {
    auto& tls = state_->tls.emplace(state_->socket, session.release());
    const auto role =
        side == Side::Client ? asio::ssl::stream_base::client : asio::ssl::stream_base::server;
    const auto result =
        co_await state_->perform(limit, [&](Resume resume) { tls.async_handshake(role, resume); });
    if (const auto verdict = SSL_get_verify_result(tls.native_handle()); verdict != X509_V_OK) {
        throw Error(Reason::PeerTlsInvalid, "{}", X509_verify_cert_error_string(verdict));
    }
    check(result.error);
}

Task<std::size_t> Stream::read_some(std::span<char> buffer, Duration limit) {
    const auto count = co_await read_within(buffer, limit);
    if (!count) {
        close();
        check(asio::error::timed_out);
    }
    co_return count.value();
}

Task<std::optional<std::size_t>> Stream::read_within(std::span<char> buffer, Duration limit) {
    const auto into = asio::buffer(buffer.data(), buffer.size());
    const auto result = co_await state_->perform(
        limit,
        [&](Resume resume) {
            state_->tls ? state_->tls->async_read_some(into, resume)
                        : state_->socket.async_read_some(into, resume);
        },
        State::OnTimeOut::StopReading);
    if (result.error == asio::error::timed_out) {
        co_return std::nullopt;
    }
    if (result.error != asio::error::eof && result.error != asio::ssl::error::stream_truncated) {
        check(result.error);
    }
    co_return result.size;
}

int Stream::descriptor() const {
    return state_->socket.native_handle();
}

Task<> Stream::wait_readable(Duration limit) {
    const auto result = co_await state_->perform(
        limit, [&](Resume resume) { state_->socket.async_wait(tcp::socket::wait_read, resume); });
    check(result.error);
}

void Stream::Weak::close() const {
    if (const auto state = state_.lock()) {
        state->close();
    }
}

Task<> Stream::write(std::string_view bytes, Duration limit) {
    while (!bytes.empty()) {
        const auto from = asio::buffer(bytes);
        const auto result = co_await state_->perform(limit, [&](Resume resume) {
            state_->tls ? state_->tls->async_write_some(from, resume)
                        : state_->socket.async_write_some(from, resume);
        });
        check(result.error);
        bytes.remove_prefix(result.size);
    }
}

Task<> Stream::close_by_agreement(Duration limit) {
    auto& tls = state_->tls.value();
    const auto result =
        co_await state_->perform(limit, [&](Resume resume) { tls.async_shutdown(resume); });
    close();
    // Some answer with a bare FIN. With input unread, that would have been a reset.
    if (result.error != asio::error::eof && result.error != asio::ssl::error::stream_truncated) {
        check(result.error);
    }
}

Task<> Stream::finish() {
    if (state_->tls) {
        auto& tls = *state_->tls;
        // As if the other side's close_notify had come, so that ours is not waited on.
        SSL_set_shutdown(tls.native_handle(), SSL_RECEIVED_SHUTDOWN);
        co_await state_->perform(2s, [&](Resume resume) { tls.async_shutdown(resume); });
    }
    Result result;
    state_->socket.shutdown(tcp::socket::shutdown_send, result.error);
    std::array<char, 16384> discarded{};
    const auto deadline = std::chrono::steady_clock::now() + 30s;
    while (!result.error && std::chrono::steady_clock::now() < deadline) {
        result = co_await state_->perform(2s, [&](Resume resume) {
            state_->socket.async_read_some(asio::buffer(discarded), resume);
        });
    }
    close();
}

void Stream::close() {
    state_->close();
}

IpAddress Stream::remote_address() const {
    error_code error;
    const auto endpoint = state_->socket.remote_endpoint(error);
    check(error);
    return from_asio(endpoint.address());
}

std::string Stream::remote_certificate() const {
    X509* certificate =
        state_->tls ? SSL_get0_peer_certificate(state_->tls->native_handle()) : nullptr;
    return certificate != nullptr ? to_der(certificate, i2d_X509) : std::string();
}

struct Listener::State {
    EventLoop& loop;
    tcp::acceptor acceptor{loop.context()};
};

Listener::Listener(EventLoop& loop, const Endpoint& endpoint, std::string_view setting)
    : state_(std::make_unique<State>(loop)) {
    try {
        state_->acceptor = tcp::acceptor(loop.context(), to_asio(endpoint));
    } catch (const boost::system::system_error& failure) {
        throw Error(Reason::CannotListen, "Cannot listen on {}: {}. {}, or change {}.",
                    endpoint.str(), failure.code().message(),
                    failure.code() == asio::error::access_denied ? "Grant CAP_NET_BIND_SERVICE"
                                                                 : "Stop what uses it",
                    setting);
    }
}

Listener::~Listener() = default;

Endpoint Listener::endpoint() const {
    const auto local = state_->acceptor.local_endpoint();
    return {from_asio(local.address()), local.port()};
}

Task<std::optional<Stream>> Listener::accept() {
    Stream stream(state_->loop);
    auto& accepted = *stream.state_;
    const Initiation take = [&](Resume resume) {
        state_->acceptor.async_accept(accepted.socket, resume);
    };
    const Initiation pause = [&](Resume resume) { accepted.timer.async_wait(resume); };
    while (state_->acceptor.is_open()) {
        const Result result = co_await Operation(take);
        if (!result.error) {
            accepted.send_without_delay();
            co_return stream;
        }
        if (state_->acceptor.is_open()) {
            log::warning("Cannot accept a connection: {}.", result.error.message());
            accepted.timer.expires_after(250ms);
            co_await Operation(pause);
        }
    }
    co_return std::nullopt;
}

void Listener::close() {
    error_code ignored;
    state_->acceptor.close(ignored);
}

}  // namespace hisp::net
