#pragma once

#include "hisp/core/registry/outside.h"
#include "hisp/core/service/tls_clients.h"
#include "net/http_client.h"
#include "net/tls.h"

namespace hisp::core {

class WebFetcher final : public Fetcher {
public:
    explicit WebFetcher(net::HttpClient& client) : client_(client) {}

    Task<std::string> fetch(const Download& download) override;

private:
    net::HttpClient& client_;
    TlsClients tls_;
};

}  // namespace hisp::core
