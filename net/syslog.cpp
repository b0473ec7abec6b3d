#include "net/syslog.h"

#include "base/error.h"
#include "base/future.h"

namespace hisp::net {
namespace {

using namespace std::chrono_literals;

constexpr Duration timeout = 30s;
/// How long to wait before sending. A server may reject our certificate only after the handshake,
/// and its close would otherwise pass for the answer to our close_notify.
constexpr Duration time_to_turn_us_down = 250ms;

Task<> send_on_loop(Dialer& dialer, Clock& clock, const HostAndPort& server, const TlsClient& tls,
                    std::string_view frames) {
    auto stream = co_await dialer.connect(server, ChosenBy::Operator);
    co_await stream.start_tls(tls.new_session(server.host), Stream::Side::Client, timeout);
    const Future<> never;
    co_await never.wait_for(clock, time_to_turn_us_down);
    if (stream.is_hung_up()) {
        throw Error(Reason::PeerUnreachable,
                    "it closes at once, perhaps because it does not trust our TLS certificate");
    }
    co_await stream.write(frames, timeout);
    co_await stream.shutdown_tls(timeout);
}

}  // namespace

// RFC 5425 4.3; RFC 5424 6, where the byte-order mark announces UTF-8.
std::string SyslogMessage::framed() const {
    const auto message = fmt::format("<{}>1 {} {} {} {} {} - \xEF\xBB\xBF{}", priority,
                                     format_rfc3339(at), host, application, process, kind, utf8);
    return fmt::format("{} {}", message.size(), message);
}

Task<> send_syslog(Dialer& dialer, Clock& clock, const HostAndPort& server, const TlsClient& tls,
                   std::string_view frames) {
    try {
        co_await run_on(dialer.loop(), send_on_loop(dialer, clock, server, tls, frames));
    } catch (const Error& error) {
        throw Error(Reason::PeerUnreachable, "The syslog server {} has not taken the records: {}.",
                    server.str(), error.detail());
    }
}

}  // namespace hisp::net
