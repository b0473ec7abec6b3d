#pragma once

#include "base/clock.h"
#include "net/dialer.h"

/// Syslog over TLS (RFC 5424, RFC 5425).
namespace hisp::net {

struct SyslogMessage {
    int priority = 0;
    Time at;
    /// The host, application, process and kind are each one word of visible ASCII.
    std::string host;
    std::string application;
    std::string process;
    std::string kind;
    std::string utf8;

    /// Returns the message preceded by its length, as syslog over TLS frames it.
    std::string framed() const;
};

/// Sends `frames`, from any executor, to a server that the operator chose. Syslog acknowledges
/// nothing, so this succeeds only if the server reads everything and then closes in good order.
Task<> send_syslog(Dialer& dialer, Clock& clock, const HostAndPort& server, const TlsClient& tls,
                   std::string_view frames);

}  // namespace hisp::net
