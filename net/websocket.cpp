#include "net/websocket.h"

#include <deque>

#include <boost/asio/steady_timer.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/websocket/stream.hpp>

#include "base/future.h"
#include "net/beast_stream.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
namespace beast = boost::beast;
namespace websocket = beast::websocket;
using boost::system::error_code;
using End = WebSocketListener::End;

constexpr std::size_t max_message_bytes = std::size_t{64} * 1024;
constexpr auto close_code_limit = 2s;
/// How long writing one message may take. Otherwise a client that reads nothing would hold its
/// backlog for ever.
constexpr auto writing_limit = 30s;
/// How long a client may be silent. A ping goes out after half of this time.
constexpr auto silence_limit = 60s;

class Session final : public WebSocket, public std::enable_shared_from_this<Session> {
public:
    explicit Session(Stream stream)
        : stream_(std::move(stream)), beast_(stream_), deadline_(stream_.loop().context()) {
        beast_.set_option(websocket::stream_base::timeout{15s, silence_limit, true});
        beast_.set_option(websocket::stream_base::decorator([](websocket::response_type& response) {
            response.set(beast::http::field::server, "hisp");
        }));
        beast_.read_message_max(max_message_bytes);
        beast_.auto_fragment(false);
    }

    Task<> run(const RequestHead& head, const WebSocketListener& listener) {
        const bool is_accepted = co_await accept(head);
        if (is_accepted) {
            listener.opened(shared_from_this());
            while (co_await read()) {
                listener.received(
                    std::string(static_cast<const char*>(input_.data().data()), input_.size()));
                input_.clear();
                input_.shrink_to_fit();
            }
            is_over_ = true;
            listener.ended(end_);
        }
        deadline_.cancel();
        if (is_writing_) {
            stream_.close();
        } else {
            co_await stream_.finish();
        }
    }

    void send(std::shared_ptr<const std::string> text) override {
        stream_.loop().post(
            [self = shared_from_this(), text = std::move(text)] { self->enqueue(text); });
    }

    void close(CloseCode close_code) override {
        stream_.loop().post(
            [self = shared_from_this(), close_code] { self->begin_closing(close_code); });
    }

private:
    Task<bool> accept(const RequestHead& head) {
        websocket::request_type request(beast::http::verb::get, head.target, 11);
        for (const auto& [name, value] : head.headers.fields()) {
            request.insert(name, value);
        }
        const Future<bool> accepted;
        beast_.async_accept(request, [accepted](error_code error) { accepted.set(!error); });
        co_return co_await accepted.wait();
    }

    Task<bool> read() {
        const Future<error_code> done;
        beast_.async_read(input_,
                          [done](error_code error, std::size_t /*size*/) { done.set(error); });
        const auto error = co_await done.wait();
        // A browser's close() gives no code at all.
        if (const auto code = beast_.reason().code;
            error == websocket::error::closed &&
            (code == websocket::normal || code == websocket::going_away ||
             code == websocket::none)) {
            end_ = End::InGoodOrder;
        }
        co_return !error;
    }

    void enqueue(const std::shared_ptr<const std::string>& text) {
        if (is_over_ || close_code_) {
            return;
        }
        if (backlog_ > max_backlog) {
            drop_as_too_slow();
            return;
        }
        backlog_ += text->size();
        waiting_.push_back(text);
        write_next();
    }

    void drop_as_too_slow() {
        end_ = End::TooSlow;
        is_over_ = true;
        stream_.close();
    }

    void drop_after(std::chrono::seconds limit) {
        deadline_.expires_after(limit);
        deadline_.async_wait([self = shared_from_this()](error_code cancelled) {
            if (!cancelled) {
                self->drop_as_too_slow();
            }
        });
    }

    void begin_closing(CloseCode close_code) {
        if (is_over_ || close_code_) {
            return;
        }
        close_code_ = close_code;
        drop_after(close_code_limit);
        write_next();
    }

    void write_next() {
        if (is_writing_ || is_over_) {
            return;
        }
        if (!waiting_.empty()) {
            is_writing_ = true;
            if (!close_code_) {
                drop_after(writing_limit);
            }
            beast_.async_write(boost::asio::buffer(*waiting_.front()),
                               [self = shared_from_this()](error_code error, std::size_t /*size*/) {
                                   self->backlog_ -= self->waiting_.front()->size();
                                   self->waiting_.pop_front();
                                   self->is_writing_ = false;
                                   if (!self->close_code_) {
                                       self->deadline_.cancel();
                                   }
                                   self->is_over_ = self->is_over_ || error.failed();
                                   self->write_next();
                               });
        } else if (close_code_) {
            is_over_ = true;
            beast_.async_close(static_cast<websocket::close_code>(*close_code_),
                               [self = shared_from_this()](error_code /*error*/) {});
        }
    }

    Stream stream_;
    websocket::stream<BeastStream, false> beast_;
    boost::asio::steady_timer deadline_;
    beast::flat_buffer input_;
    std::deque<std::shared_ptr<const std::string>> waiting_;
    std::size_t backlog_ = 0;
    std::optional<CloseCode> close_code_;
    End end_ = End::Broken;
    bool is_writing_ = false;
    /// Whether writing has ended for good.
    bool is_over_ = false;
};

}  // namespace

bool asks_for_websocket(const RequestHead& head) {
    return head.method == "GET" && head.headers.has_token("Upgrade", "websocket");
}

Task<> serve_websocket(Stream stream, const RequestHead& head, const WebSocketListener& listener) {
    const auto session = std::make_shared<Session>(std::move(stream));
    co_await session->run(head, listener);
}

}  // namespace hisp::net
