#include "net/http_server.h"

#include "base/error.h"
#include "base/log.h"
#include "net/http_channel.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;

constexpr Duration handshake_limit = 15s;
constexpr Duration idle_limit = 75s;
/// An unwanted body up to this size is read and dropped, to keep the connection.
constexpr std::size_t max_discarded_body = std::size_t{1} << 20U;

Response refusal_of_framing(const Error& error) {
    return {error.reason() == Reason::HeadersTooLarge ? 431 : 400,
            {{"Content-Type", "text/plain; charset=utf-8"}},
            error.detail() + '\n'};
}

}  // namespace

class HttpServer::Connection final : public Request {
public:
    Connection(HttpServer& server, Stream stream) : server_(server), channel_(std::move(stream)) {
        server_.connections_.insert(this);
    }
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection() override { server_.connections_.erase(this); }

    bool busy() const { return busy_; }
    void close() { channel_.stream().close(); }

    Task<> run() {
        auto& stream = channel_.stream();
        client_.address = stream.remote_address();
        co_await stream.start_tls(server_.tls_.new_session(), Stream::Side::Server,
                                  handshake_limit);
        client_.certificate = stream.remote_certificate();
        for (bool open = true; open && !server_.stopping_;) {
            open = co_await channel_.wait_for_input(idle_limit);
            if (open) {
                busy_ = true;
                open = co_await serve_request();
                busy_ = false;
            }
        }
        co_await stream.finish();
    }

    const RequestHead& head() const override { return head_; }
    const Client& client() const override { return client_; }

    Task<std::string> read_body(std::size_t limit) override {
        return run_on(server_.loop_, read_body_on_loop(limit));
    }

private:
    // RFC 9110 10.1.1
    bool awaits_continue() const {
        return head_.headers.has_token("Expect", "100-continue") && !channel_.is_http_1_0();
    }

    Task<std::string> read_body_on_loop(std::size_t limit) {
        body_requested_ = true;
        if (awaits_continue() && !channel_.body_is_read() &&
            channel_.content_length().value_or(0) <= limit) {
            const Response go_on{100};
            co_await channel_.write_response(go_on, head_.method);
        }
        co_return co_await channel_.read_body(limit);
    }

    bool can_go_on() const {
        const bool can_discard_body =
            !body_requested_ && !awaits_continue() &&
            channel_.content_length().value_or(SIZE_MAX) <= max_discarded_body;
        return channel_.keeps_alive() && !server_.stopping_ &&
               (channel_.body_is_read() || can_discard_body);
    }

    Task<Response> handle() {
        try {
            co_return co_await server_.handler_(*this);
        } catch (const std::exception& failure) {
            log::error("A request failed unexpectedly: {}", failure.what());
        }
        const Response failed{500};
        co_return failed;
    }

    /// Whether the connection stays open.
    Task<bool> serve_request() {
        std::optional<Response> response;
        head_ = {};
        body_requested_ = false;
        try {
            head_ = co_await channel_.read_request_head();
        } catch (const Error& error) {
            response = refusal_of_framing(error);
        }
        bool goes_on = false;
        if (!response) {
            response = co_await run_on(server_.workers_, handle());
            goes_on = can_go_on();
        }
        response->headers.add(
            "Date",
            format_http_date(std::chrono::floor<Duration>(std::chrono::system_clock::now())));
        if (!goes_on || channel_.is_http_1_0()) {
            response->headers.add("Connection", goes_on ? "keep-alive" : "close");
        }
        co_await channel_.write_response(*response, head_.method);
        if (goes_on && !channel_.body_is_read()) {
            co_await channel_.read_body(max_discarded_body);
        }
        co_return goes_on;
    }

    HttpServer& server_;
    HttpChannel channel_;
    Client client_;
    RequestHead head_;
    bool body_requested_ = false;
    bool busy_ = false;
};

HttpServer::HttpServer(EventLoop& loop, Executor& workers, const Endpoint& endpoint,
                       const TlsServer& tls)
    : loop_(loop), workers_(workers), tls_(tls), listener_(loop, endpoint), tasks_(loop) {}

HttpServer::~HttpServer() {
    stop(Duration::zero());
}

void HttpServer::start(RequestHandler handler) {
    handler_ = std::move(handler);
    tasks_.spawn(accept_connections());
}

void HttpServer::stop(Duration grace) {
    loop_.call([this] {
        stopping_ = true;
        listener_.close();
        for (auto* connection : connections_) {
            if (!connection->busy()) {
                connection->close();
            }
        }
    });
    if (!tasks_.join_for(grace)) {
        loop_.call([this] {
            for (auto* connection : connections_) {
                connection->close();
            }
        });
    }
}

Task<> HttpServer::accept_connections() {
    for (;;) {
        auto stream = co_await listener_.accept();
        if (!stream) {
            co_return;
        }
        tasks_.spawn(serve(std::move(*stream)));
    }
}

Task<> HttpServer::serve(Stream stream) {
    if (stopping_) {
        co_return;
    }
    Connection connection(*this, std::move(stream));
    try {
        co_await connection.run();
    } catch (const Error& error) {
        // Clients that leave or fall silent are everyday events.
        if (error.reason() != Reason::PeerUnreachable) {
            throw;
        }
    }
}

}  // namespace hisp::net
