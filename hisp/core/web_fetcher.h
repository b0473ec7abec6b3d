#pragma once

#include <map>
#include <mutex>

#include "hisp/core/outside.h"
#include "net/http_client.h"
#include "net/tls.h"

namespace hisp::core {

/// One client for each set of roots, so that its connections are found again.
class TlsClients {
public:
    net::TlsClient trusting(const std::vector<Bytes>& roots);

private:
    std::mutex mutex_;
    std::map<std::vector<std::string>, net::TlsClient> clients_;
};

class WebFetcher final : public Fetcher {
public:
    explicit WebFetcher(net::HttpClient& client) : client_(client) {}

    Task<std::string> fetch(const Download& download) override;

private:
    net::HttpClient& client_;
    TlsClients tls_;
};

}  // namespace hisp::core
