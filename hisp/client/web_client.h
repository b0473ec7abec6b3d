#pragma once

#include "hisp/command_line/command.h"
#include "net/http_client.h"

namespace hisp::client {

/// What a command needs to call a server that its user names.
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

/// From --client-cert and --client-key.
std::optional<net::TlsCredential> client_credential(const cli::Call& call);

}  // namespace hisp::client
