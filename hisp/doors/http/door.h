#pragma once

#include "hisp/core/service/services.h"
#include "net/http_client.h"
#include "net/http_server.h"
#include "net/tls_clients.h"

namespace hisp::http {

/// What the server lends to each door. All of it outlives the doors.
struct Context {
    core::Services& services;
    /// The public URL of this server. It is final once the port is bound, before any request.
    const std::string& base_url;
    Executor& workers;
    net::Dialer& dialer;
    net::HttpClient& client;
    /// The TLS clients that present this server's certificate.
    net::TlsClients& own_tls;
};

/// A door on the HTTPS port. Its constructor adds its transports and job handlers to the core, but
/// starts nothing, because commands build the doors too.
class Door {
public:
    virtual ~Door() = default;

    /// The value of the label `door` in the metrics.
    virtual std::string_view name() const = 0;
    /// Whether a request is for this door. The doors are asked in the order of the wiring.
    virtual bool takes(const net::RequestHead& head) const = 0;
    virtual Task<net::Response> handle(net::Request& request) = 0;
    /// Whether the request waits on purpose, so that its duration says nothing of the server's
    /// speed.
    virtual bool is_long_poll(const net::RequestHead& /*head*/) const { return false; }

    /// Begins the door's periodic tasks, just before the server takes requests.
    virtual void start() {}
    /// Ends connections that would otherwise keep the port busy.
    virtual void stop() {}
    /// Runs last, when no request or periodic task is left. It must not throw.
    virtual void finish() {}
};

}  // namespace hisp::http
