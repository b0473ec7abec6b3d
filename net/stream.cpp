#include "net/stream.h"

#include <array>

#include <boost/asio/io_context.hpp>
#include <boost/asio/ip/tcp.hpp>
#include <boost/asio/steady_timer.hpp>
#include <poll.h>

#include "base/error.h"
#include "base/log.h"
#include "net/socket_io.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
namespace asio = boost::asio;
using asio::ip::tcp;
using boost::system::error_code;

using std::chrono::steady_clock;
using Kind = SocketIo::Result::Kind;

/// How many operations in a row may succeed without waiting before other connections get a turn.
constexpr int longest_run = 16;

/// The one handler type for all of Asio's operations, which keeps this file quick to compile.
struct Resume {
    std::coroutine_handle<> coroutine;
    error_code* result;

    void operator()(error_code error) const {
        *result = error;
        coroutine.resume();
    }
};

using Initiation = std::function<void(Resume)>;

class Operation : public std::suspend_always {
public:
    explicit Operation(const Initiation& initiate) : initiate_(initiate) {}
    void await_suspend(std::coroutine_handle<> coroutine) { initiate_({coroutine, &result_}); }
    error_code await_resume() const { return result_; }

private:
    const Initiation& initiate_;
    error_code result_;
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

void check(const SocketIo::Result& result) {
    if (result.kind != Kind::Done) {
        throw Error(
            Reason::PeerUnreachable, "{}",
            result.kind == Kind::Failed
                ? result.failure
                : (result.kind == Kind::Ended ? "it closed the connection" : "it timed out"));
    }
}

}  // namespace

struct Stream::State : std::enable_shared_from_this<State> {
    explicit State(EventLoop& own_loop)
        : loop(own_loop), socket(loop.context()), timer(loop.context()) {}

    void begin() {
        error_code ignored;
        socket.set_option(tcp::no_delay(true), ignored);
        io.attach(socket.native_handle());
    }

    void close() {
        error_code ignored;
        socket.close(ignored);
        io.attach(-1);
    }

    Task<error_code> perform(steady_clock::time_point deadline, Initiation initiate) {
        timer.expires_at(deadline);
        timer.async_wait([weak = weak_from_this(), number = operations](error_code cancelled) {
            // The timer may have fired just as the operation finished.
            if (const auto self = weak.lock(); self && !cancelled && self->operations == number) {
                self->timed_out = true;
                self->socket.cancel(cancelled);
            }
        });
        const auto error = co_await Operation(initiate);
        ++operations;
        timer.cancel();
        run = 0;
        co_return std::exchange(timed_out, false) ? asio::error::timed_out : error;
    }

    /// Repeats `step`, waiting for the socket in between, until it no longer blocks. After a
    /// timeout the result is still WantsRead or WantsWrite.
    Task<SocketIo::Result> retry_until_ready(Duration limit,
                                             std::function<SocketIo::Result()> step) {
        if (++run > longest_run) {
            run = 0;
            co_await SwitchTo(loop);
        }
        const auto deadline = steady_clock::now() + limit;
        for (;;) {
            auto result = step();
            if (result.kind != Kind::WantsRead && result.kind != Kind::WantsWrite) {
                co_return result;
            }
            const auto event =
                result.kind == Kind::WantsRead ? tcp::socket::wait_read : tcp::socket::wait_write;
            const auto error = co_await perform(
                deadline, [&](Resume resume) { socket.async_wait(event, resume); });
            if (error == asio::error::timed_out) {
                co_return result;
            }
            check(error);
        }
    }

    Task<SocketIo::Result> discard_input(Duration silence, Duration limit) {
        const auto deadline = steady_clock::now() + limit;
        SocketIo::Result result;
        while (result.kind == Kind::Done && steady_clock::now() < deadline) {
            result = co_await retry_until_ready(silence, [&] { return io.read(scratch()); });
        }
        co_return result;
    }

    /// Returns a read buffer that all streams share. No stream leaves data in it while it waits.
    static std::span<char> scratch() {
        thread_local std::array<char, std::size_t{16} * 1024> buffer;
        return buffer;
    }

    EventLoop& loop;
    tcp::socket socket;
    asio::steady_timer timer;
    SocketIo io;
    std::uint64_t operations = 0;
    int run = 0;
    bool timed_out = false;
};

Stream::Stream(EventLoop& loop) : state_(std::make_shared<State>(loop)) {}

Task<> Stream::connect(Endpoint endpoint, Duration limit) {
    close();
    const auto error = co_await state_->perform(steady_clock::now() + limit, [&](Resume resume) {
        state_->socket.async_connect(to_asio(endpoint), resume);
    });
    check(error);
    state_->begin();
}

Task<> Stream::start_tls(TlsSession session, Side side, Duration limit) {
    auto& io = state_->io;
    side == Side::Client ? SSL_set_connect_state(session.get())
                         : SSL_set_accept_state(session.get());
    io.use_tls(std::move(session));
    const auto result = co_await state_->retry_until_ready(limit, [&] { return io.handshake(); });
    if (result.kind != Kind::Done) {
        close();
    }
    if (const auto verdict = SSL_get_verify_result(io.tls()); verdict != X509_V_OK) {
        throw Error(Reason::PeerTlsInvalid, "{}", X509_verify_cert_error_string(verdict));
    }
    check(result);
}

Task<std::optional<std::size_t>> Stream::read_onto(std::string& input, Duration limit) {
    const auto result = co_await state_->retry_until_ready(limit, [&] {
        auto read = state_->io.read(State::scratch());
        input.append(State::scratch().data(), read.size);
        return read;
    });
    if (result.kind == Kind::Failed) {
        check(result);
    }
    co_return result.kind == Kind::Done || result.kind == Kind::Ended ? std::optional(result.size)
                                                                      : std::nullopt;
}

int Stream::descriptor() const {
    return state_->socket.native_handle();
}

Task<> Stream::wait_readable(Duration limit) {
    const auto error = co_await state_->perform(steady_clock::now() + limit, [&](Resume resume) {
        state_->socket.async_wait(tcp::socket::wait_read, resume);
    });
    check(error);
}

SocketIo& Stream::io() const {
    return state_->io;
}

void Stream::when_ready(const SocketIo::Result& blocked, std::function<void(bool)> then) const {
    state_->socket.async_wait(
        blocked.kind == Kind::WantsRead ? tcp::socket::wait_read : tcp::socket::wait_write,
        [then = std::move(then)](error_code error) { then(!error); });
}

EventLoop& Stream::loop() const {
    return state_->loop;
}

void Stream::Weak::close() const {
    if (const auto state = state_.lock()) {
        state->close();
    }
}

Task<> Stream::write(std::string_view bytes, Duration limit) {
    while (!bytes.empty()) {
        const auto result =
            co_await state_->retry_until_ready(limit, [&] { return state_->io.write(bytes); });
        // After a timeout, half a TLS record may have gone, so nothing may follow. After a failure
        // the stream stays open, because an answer may still be read.
        if (result.kind == Kind::WantsRead || result.kind == Kind::WantsWrite) {
            close();
        }
        check(result);
        bytes.remove_prefix(result.size);
    }
}

Task<> Stream::shutdown_tls(Duration limit) {
    auto result =
        co_await state_->retry_until_ready(limit, [&] { return state_->io.send_close_notify(); });
    check(result);
    result = co_await state_->discard_input(limit, limit);
    close();
    // Some peers answer with a bare FIN. That will do: with input unread, they would send a reset.
    if (result.kind != Kind::Ended) {
        throw Error(Reason::PeerUnreachable, "it did not close in good order. {}", result.failure);
    }
}

Task<> Stream::finish() {
    auto& io = state_->io;
    try {
        if (io.tls() != nullptr) {
            co_await state_->retry_until_ready(2s, [&] { return io.send_close_notify(); });
            io.drop_tls();
        }
        error_code ignored;
        state_->socket.shutdown(tcp::socket::shutdown_send, ignored);
        co_await state_->discard_input(2s, 30s);
    } catch (const Error&) {
        // The connection has been closed meanwhile.
    }
    close();
}

void Stream::close() {
    state_->close();
}

bool Stream::is_hung_up() const {
    pollfd watched{descriptor(), POLLRDHUP, 0};
    return !state_->socket.is_open() || poll(&watched, 1, 0) != 0;
}

IpAddress Stream::remote_address() const {
    error_code error;
    const auto endpoint = state_->socket.remote_endpoint(error);
    check(error);
    return from_asio(endpoint.address());
}

std::string Stream::remote_certificate() const {
    X509* certificate =
        state_->io.tls() != nullptr ? SSL_get0_peer_certificate(state_->io.tls()) : nullptr;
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
        const auto error = co_await Operation(take);
        if (!error) {
            accepted.begin();
            co_return stream;
        }
        if (state_->acceptor.is_open()) {
            log::warning("Cannot accept a connection: {}.", error.message());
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
