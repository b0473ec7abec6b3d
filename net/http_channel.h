#pragma once

#include <cstdint>
#include <memory>

#include "base/memory_budget.h"
#include "base/source.h"
#include "net/http_message.h"
#include "net/stream.h"

namespace hisp::net {

/// HTTP/1.1 framing on a stream, using Beast. Use it on the event loop only.
///
/// Bad framing throws Reason::MalformedRequest, and a message over a limit Reason::HeadersTooLarge
/// or Reason::MessageTooLarge. After any exception the channel is good for one last write at most.
class HttpChannel {
public:
    /// `timeout` is how long a head may take, and the longest silence in a body.
    explicit HttpChannel(Stream stream, Duration timeout = std::chrono::seconds(60));
    ~HttpChannel();

    Stream& stream() { return stream_; }
    void set_timeout(Duration timeout) { timeout_ = timeout; }

    /// Waits for the next message to begin. Returns false if the other side closes instead.
    Task<bool> wait_for_input(Duration limit);

    Task<RequestHead> read_request_head();
    /// Reads the head of the final response, skipping interim responses. The body is left empty.
    Task<Response> read_response_head(std::string_view request_method);
    /// Reads a body of up to `limit` bytes. With `memory`, it pauses until the budget has room.
    Task<std::string> read_body(std::size_t limit, MemoryBudget::Claim* memory = nullptr);

    /// This function and the next three describe the message whose head was read last.
    std::optional<std::uint64_t> content_length() const;
    bool body_is_read() const;
    bool keeps_alive() const;
    bool is_http_1_0() const;

    Task<> write_request(const RequestHead& head, std::string_view body);
    Task<> write_request(const RequestHead& head, AsyncSource& body);
    /// Writes a response. The answer to HEAD has the length of the body but not the body.
    Task<> write_response(const Response& response, std::string_view request_method);

private:
    struct Parser;

    Task<bool> receive(Duration limit);
    Task<> read_head();
    Task<> write(std::string head, std::string_view body);

    Stream stream_;
    Duration timeout_;
    std::string input_;
    std::unique_ptr<Parser> parser_;
};

}  // namespace hisp::net
