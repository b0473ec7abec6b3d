#include "net/http_channel.h"

#include <algorithm>
#include <limits>
#include <variant>

#include <boost/beast/http/empty_body.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "base/error.h"
#include "base/text.h"
#include "net/minimum_rate.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;
namespace http = boost::beast::http;
using RequestParser = http::request_parser<http::string_body>;
using ResponseParser = http::response_parser<http::string_body>;

constexpr std::size_t max_head_bytes = std::size_t{32} * 1024;
/// The size of one TLS record.
constexpr std::size_t piece_bytes = std::size_t{16} * 1024;

Error too_large(std::size_t limit) {
    return {Reason::MessageTooLarge, "The body is over the limit of {} bytes.", limit};
}

Error head_too_large() {
    return {Reason::HeadersTooLarge, "The HTTP headers are over the limit of {} KiB.",
            max_head_bytes / 1024};
}

Error closed_early() {
    return {Reason::PeerUnreachable, "the connection was closed early"};
}

Headers copy_headers(const http::fields& fields) {
    Headers headers;
    for (const auto& field : fields) {
        headers.add(field.name_string(), field.value());
    }
    return headers;
}

template <bool IsRequest>
std::string print_head(http::message<IsRequest, http::empty_body>& message,
                       const Headers& headers) {
    for (const auto& [name, value] : headers.fields()) {
        if (std::ranges::any_of(value, is_control)) {
            throw Error(Reason::Internal, "The HTTP header {} has a control character.", name);
        }
        message.insert(name, value);
    }
    std::optional<http::fields::writer> writer;
    if constexpr (IsRequest) {
        writer.emplace(message, message.version(), message.method());
    } else {
        writer.emplace(message, message.version(), message.result_int());
    }
    std::string text;
    for (const boost::asio::const_buffer piece : writer->get()) {
        text += as_text(piece.data(), piece.size());
    }
    return text;
}

std::string print_request_head(const RequestHead& head, std::size_t body_size) {
    http::request<http::empty_body> message;
    message.method_string(head.method);
    message.target(head.target);
    if (body_size > 0 || head.method == "POST" || head.method == "PUT") {
        message.content_length(body_size);
    }
    return print_head(message, head.headers);
}

}  // namespace

struct HttpChannel::Parser {
    std::variant<RequestParser, ResponseParser> beast;
    std::size_t body_limit = 0;

    auto with(auto function) { return std::visit(function, beast); }

    template <class Kind>
    Kind& restart() {
        auto& parser = beast.emplace<Kind>();
        parser.header_limit(max_head_bytes);
        // The real limit is known only once the head has been looked at.
        parser.body_limit(std::numeric_limits<std::uint64_t>::max());
        return parser;
    }

    /// Parses and removes bytes from `input`. Returns false if more input is needed first.
    bool feed(std::string& input) {
        if (input.empty()) {
            return false;
        }
        boost::system::error_code error;
        input.erase(
            0, with([&](auto& parser) { return parser.put(boost::asio::buffer(input), error); }));
        if (error == http::error::body_limit) {
            throw too_large(body_limit);
        }
        // Beast bounds neither chunk extensions nor trailers.
        if (error == http::error::header_limit ||
            (error == http::error::need_more && input.size() > max_head_bytes)) {
            throw head_too_large();
        }
        if (error && error != http::error::need_more) {
            throw Error(Reason::MalformedRequest, "The HTTP message is malformed ({}).",
                        error.message());
        }
        return !error;
    }
};

HttpChannel::HttpChannel(Stream stream, Duration timeout)
    : stream_(std::move(stream)), timeout_(timeout), parser_(std::make_unique<Parser>()) {}

HttpChannel::~HttpChannel() = default;

Task<bool> HttpChannel::receive(Duration limit) {
    const auto count = co_await stream_.read_onto(input_, limit);
    if (!count) {
        stream_.close();
        throw Error(Reason::PeerUnreachable, "it timed out");
    }
    co_return *count > 0;
}

Task<bool> HttpChannel::wait_for_input(Duration limit) {
    const auto deadline = std::chrono::steady_clock::now() + limit;
    // RFC 9112 2.2: empty lines may come before a message.
    while (input_.erase(0, input_.find_first_not_of("\r\n")).empty()) {
        input_.shrink_to_fit();
        if (!co_await receive(
                std::chrono::ceil<Duration>(deadline - std::chrono::steady_clock::now()))) {
            co_return false;
        }
    }
    co_return true;
}

Task<> HttpChannel::read_head() {
    const auto deadline = std::chrono::steady_clock::now() + timeout_;
    while (!parser_->feed(input_) ||
           !parser_->with([](auto& parser) { return parser.is_header_done(); })) {
        if (!co_await receive(
                std::chrono::ceil<Duration>(deadline - std::chrono::steady_clock::now()))) {
            throw closed_early();
        }
    }
}

Task<RequestHead> HttpChannel::read_request_head() {
    const auto& request = parser_->restart<RequestParser>().get();
    co_await read_head();
    RequestHead head{request.method_string(), request.target(), copy_headers(request)};
    // RFC 9112 6.3: Beast would take the body of any other coding for the next request.
    if (!equals_ignoring_case(head.headers.find("Transfer-Encoding").value_or("chunked"),
                              "chunked")) {
        throw Error(Reason::MalformedRequest, "Only the chunked transfer coding is understood.");
    }
    co_return head;
}

Task<Response> HttpChannel::read_response_head(std::string_view request_method) {
    constexpr int max_interim_responses = 16;
    for (int count = 0; count < max_interim_responses; ++count) {
        auto& parser = parser_->restart<ResponseParser>();
        parser.skip(request_method == "HEAD");
        co_await read_head();
        if (const auto status = static_cast<int>(parser.get().result_int()); status >= 200) {
            Response response{status, copy_headers(parser.get())};
            co_return response;
        }
    }
    throw Error(Reason::MalformedRequest, "The server sends interim responses without end.");
}

Task<std::string> HttpChannel::read_body(std::size_t limit, MemoryBudget::Claim* memory) {
    if (!body_is_read() && content_length().value_or(0) > limit) {
        throw too_large(limit);
    }
    parser_->body_limit = limit;
    parser_->with([&](auto& parser) {
        parser.body_limit(limit);
        parser.eager(true);
        // Reserved pages cost memory only once they are written. The spare room lets a few header
        // fields be added later without a copy.
        parser.get().body().reserve(body_is_read() ? 0 : content_length().value_or(0) + 256);
    });
    MinimumRate minimum_rate(timeout_, std::chrono::steady_clock::now());
    while (!body_is_read()) {
        if (parser_->feed(input_)) {
            continue;
        }
        const auto received =
            parser_->with([](auto& parser) { return parser.get().body().size(); });
        if (memory != nullptr && !memory->covers(received)) {
            const auto waiting_since = std::chrono::steady_clock::now();
            co_await memory->cover(received);
            minimum_rate.excuse(std::chrono::steady_clock::now() - waiting_since);
        }
        const auto now = std::chrono::steady_clock::now();
        minimum_rate.note_size(received, now, MinimumRate::urgency_of(memory));
        const auto left = std::chrono::ceil<Duration>(minimum_rate.deadline() - now);
        if (left <= 0s) {
            throw Error(Reason::PeerUnreachable, "the body comes too slowly");
        }
        if (co_await receive(left)) {
            continue;
        }
        boost::system::error_code error;
        parser_->with([&](auto& parser) { parser.put_eof(error); });
        if (error) {
            throw closed_early();
        }
    }
    co_return parser_->with([](auto& parser) { return std::move(parser.get().body()); });
}

std::optional<std::uint64_t> HttpChannel::content_length() const {
    const auto length = parser_->with([](auto& parser) { return parser.content_length(); });
    return length ? std::optional(*length) : std::nullopt;
}

bool HttpChannel::body_is_read() const {
    return parser_->with([](auto& parser) { return parser.is_done(); });
}

bool HttpChannel::keeps_alive() const {
    return parser_->with([](auto& parser) { return parser.keep_alive(); });
}

bool HttpChannel::is_http_1_0() const {
    return parser_->with([](auto& parser) { return parser.get().version() == 10; });
}

Task<> HttpChannel::write_request(const RequestHead& head, std::string_view body) {
    return write(print_request_head(head, body.size()), body);
}

Task<> HttpChannel::write_request(const RequestHead& head, AsyncSource& body) {
    auto piece = co_await body.piece(0);
    co_await write(print_request_head(head, body.size()), piece);
    for (std::size_t number = 1; !piece.empty(); ++number) {
        piece = co_await body.piece(number);
        co_await stream_.write(piece, timeout_);
    }
}

Task<> HttpChannel::write_response(const Response& response, std::string_view request_method) {
    http::response<http::empty_body> message;
    message.result(static_cast<unsigned>(response.status));
    // RFC 9110 8.6
    if (response.status >= 200 && response.status != 204 && response.status != 304) {
        message.content_length(response.body.size());
    }
    return write(print_head(message, response.headers),
                 request_method == "HEAD" ? std::string_view() : response.body);
}

Task<> HttpChannel::write(std::string head, std::string_view body) {
    const auto with_head = body.substr(0, piece_bytes - std::min(head.size(), piece_bytes));
    head += with_head;
    co_await stream_.write(head, timeout_);
    co_await stream_.write(body.substr(with_head.size()), timeout_);
}

}  // namespace hisp::net
