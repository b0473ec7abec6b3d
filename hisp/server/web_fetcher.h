#pragma once

#include "hisp/core/registry/fetcher.h"
#include "net/http_client.h"
#include "net/tls.h"
#include "net/tls_clients.h"

namespace hisp::server {

class WebFetcher final : public core::Fetcher {
public:
    explicit WebFetcher(net::HttpClient& client) : client_(client) {}

    Task<std::string> fetch(const core::Download& download) override;

private:
    net::HttpClient& client_;
    net::TlsClients tls_;
};

}  // namespace hisp::server
