#pragma once

#include "hisp/command_line/command.h"
#include "net/http_client.h"

namespace hisp::client {

/// The event loop, resolver and HTTP client with which a command calls a server.
struct WebClient {
    explicit WebClient(const std::vector<net::Endpoint>& dns_servers)
        : resolver(net::make_dns_resolver(loop, dns_servers)),
          dialer(loop, *resolver),
          http(dialer) {}

    net::EventLoop loop;
    std::unique_ptr<net::Resolver> resolver;
    net::Dialer dialer;
    net::HttpClient http;
};

/// Reads the TLS client certificate and key that --client-cert and --client-key name, if any.
std::optional<net::TlsCredential> client_credential(const cli::Call& call);

}  // namespace hisp::client
