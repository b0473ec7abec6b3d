#include "net/smtp_channel.h"

#include "base/error.h"
#include "net/minimum_rate.h"

namespace hisp::net {
namespace {

using std::chrono::steady_clock;

// The longest line is that of AUTH (RFC 4954 4).
constexpr std::size_t max_line = 12288;
constexpr std::size_t max_discarded_bytes = std::size_t{64} << 20U;

}  // namespace

Task<> SmtpChannel::receive(steady_clock::time_point deadline) {
    const auto left = std::chrono::ceil<Duration>(deadline - steady_clock::now());
    std::optional<std::size_t> count;
    if (left > Duration::zero()) {
        count = co_await stream_.read_onto(input_, left);
    }
    if (!count) {
        throw Error(Reason::TimedOut, "it was silent or too slow");
    }
    if (*count == 0) {
        throw Error(Reason::PeerUnreachable, "it closed the connection");
    }
}

Task<std::string> SmtpChannel::read_line(Duration limit) {
    const auto deadline = steady_clock::now() + limit;
    auto end = input_.find('\n');
    while (end == std::string::npos && input_.size() < max_line) {
        co_await receive(deadline);
        end = input_.find('\n');
    }
    if (end >= max_line) {
        throw Error(Reason::MalformedRequest, "a line is longer than {} bytes", max_line);
    }
    auto line = input_.substr(0, end > 0 && input_[end - 1] == '\r' ? end - 1 : end);
    input_.erase(0, end + 1);
    co_return line;
}

Task<SmtpReply> SmtpChannel::read_reply(Duration limit) {
    const auto deadline = steady_clock::now() + limit;
    SmtpReply reply;
    for (bool complete = false; !complete;) {
        if (steady_clock::now() > deadline) {
            throw Error(Reason::TimedOut, "it was too slow");
        }
        const auto line = co_await read_line(limit);
        complete = reply.add_line(line);
    }
    co_return reply;
}

Task<std::optional<std::string>> SmtpChannel::read_data(std::size_t limit,
                                                        MemoryBudget::Claim& memory) {
    MinimumRate minimum_rate(timeout_, steady_clock::now());
    DataReader reader(limit);
    while (!reader.consume(input_)) {
        if (reader.size() > limit + max_discarded_bytes) {
            throw Error(Reason::MessageTooLarge, "the message is far over the size limit");
        }

        const auto waiting_since = steady_clock::now();
        co_await memory.cover(std::min(reader.size(), limit));
        minimum_rate.excuse(steady_clock::now() - waiting_since);
        minimum_rate.note_size(reader.size(), steady_clock::now(),
                               MinimumRate::urgency_of(&memory));
        co_await receive(minimum_rate.deadline());
    }
    if (reader.is_too_large()) {
        co_return std::nullopt;
    }
    co_return std::move(reader).take();
}

Task<> SmtpChannel::write(std::string_view bytes) {
    return stream_.write(bytes, timeout_);
}

Task<> SmtpChannel::start_tls(TlsSession session, Stream::Side side) {
    input_.clear();
    co_await stream_.start_tls(std::move(session), side, std::min(timeout_, tls_handshake_limit));
    encrypted_ = true;
}

}  // namespace hisp::net
