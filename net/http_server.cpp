#include "net/http_server.h"

#include "base/error.h"
#include "base/log.h"
#include "net/http_channel.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;

constexpr Duration idle_limit = 75s;
/// An unwanted body up to this size is read and dropped, to keep the connection.
constexpr std::size_t max_discarded_body = std::size_t{1} << 20U;

Response refusal_of_framing(const Error& error) {
    return {error.reason() == Reason::HeadersTooLarge ? 431 : 400,
            {{"Content-Type", "text/plain; charset=utf-8"}},
            error.detail() + '\n'};
}

class HttpConnection final : public Request {
public:
    HttpConnection(const HttpsService& service, TcpServer::Connection& connection)
        : service_(service),
          connection_(connection),
          channel_(connection.stream, service.timeout),
          memory_(service.memory, connection.stream.remote_address().client_key()) {}

    Task<> run() {
        auto& stream = channel_.stream();
        client_.address = stream.remote_address();
        co_await stream.start_tls(service_.tls.new_session(), Stream::Side::Server,
                                  std::min(tls_handshake_limit, service_.timeout));
        client_.certificate = stream.remote_certificate();
        for (bool open = true; open && !connection_.stopping;) {
            open = co_await channel_.wait_for_input(idle_limit);
            if (open) {
                connection_.busy = true;
                open = co_await serve_request();
                connection_.busy = false;
            }
        }
        co_await stream.finish();
    }

    const RequestHead& head() const override { return head_; }
    const Client& client() const override { return client_; }

    Task<std::string> read_body(std::size_t limit, MemoryBudget::Sender sender) override {
        memory_.set_sender(sender);
        return run_on(loop_, read_body_on_loop(limit));
    }

    void forget_body() override { memory_.release(); }
    Task<bool> is_abandoned() override { return run_on(loop_, is_abandoned_on_loop()); }
    void switch_to_websocket(WebSocketListener listener) override {
        websocket_ = std::move(listener);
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
        co_return co_await channel_.read_body(limit, &memory_);
    }

    Task<bool> is_abandoned_on_loop() { co_return channel_.stream().is_hung_up(); }

    bool can_go_on() const {
        const bool can_discard_body =
            !body_requested_ && !awaits_continue() &&
            channel_.content_length().value_or(SIZE_MAX) <= max_discarded_body;
        return channel_.keeps_alive() && !connection_.stopping &&
               (channel_.body_is_read() || can_discard_body);
    }

    Task<Response> handle() {
        try {
            co_return co_await service_.handler(*this);
        } catch (const std::exception& failure) {
            log::error("A request failed unexpectedly: {}", failure.what());
        }
        const Response failed{500};
        co_return failed;
    }

    /// Serves one request, and returns whether the connection stays open.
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
            response = co_await run_on(service_.workers, handle());
            forget_body();
            goes_on = can_go_on();
        }
        if (websocket_) {
            co_await serve_websocket(channel_.stream(), head_, *websocket_);
            co_return false;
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

    const HttpsService& service_;
    TcpServer::Connection& connection_;
    Executor& loop_ = Executor::current();

    HttpChannel channel_;
    MemoryBudget::Claim memory_;
    Client client_;
    RequestHead head_;
    bool body_requested_ = false;
    std::optional<WebSocketListener> websocket_;
};

}  // namespace

Task<> serve_https(const HttpsService& service, TcpServer::Connection& connection) {
    HttpConnection http(service, connection);
    co_await http.run();
}

}  // namespace hisp::net
