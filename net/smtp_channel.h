#pragma once

#include <chrono>
#include <optional>

#include "base/memory_budget.h"
#include "net/smtp_wire.h"
#include "net/stream.h"

namespace hisp::net {

/// SMTP framing on a stream, for client or server. Use it on the event loop only.
///
/// The end of the stream throws Reason::PeerUnreachable, a timeout Reason::TimedOut and an
/// overlong line Reason::MalformedRequest. After a timeout or an overlong line, one last reply
/// can be written.
class SmtpChannel {
public:
    /// `timeout` is how long a line may take, and the longest silence in a message.
    SmtpChannel(Stream stream, Duration timeout) : stream_(std::move(stream)), timeout_(timeout) {}

    Stream& stream() { return stream_; }
    Duration timeout() const { return timeout_; }
    bool is_encrypted() const { return encrypted_; }

    /// Reads a line, and returns it without its line end.
    Task<std::string> read_line() { return read_line(timeout_); }
    Task<SmtpReply> read_reply() { return read_reply(timeout_); }
    Task<SmtpReply> read_reply(Duration limit);
    /// Reads the message that follows DATA. Returns nothing if it was over `limit`. If it is far
    /// over the limit, throws Reason::MessageTooLarge without reading on.
    Task<std::optional<std::string>> read_data(std::size_t limit, MemoryBudget::Claim& memory);

    Task<> write(std::string_view bytes);

    /// Starts TLS, and drops any input that came before the handshake (RFC 3207 4.2 and 6).
    Task<> start_tls(TlsSession session, Stream::Side side);

private:
    Task<std::string> read_line(Duration limit);
    Task<> receive(std::chrono::steady_clock::time_point deadline);

    Stream stream_;
    Duration timeout_;
    std::string input_;
    bool encrypted_ = false;
};

}  // namespace hisp::net
