#pragma once

#include <map>
#include <mutex>

#include "hisp/core/transport.h"
#include "net/http_client.h"

namespace hisp::rest {

/// Reaches other HISPs through their resource trees.
class Transport final : public core::Transport {
public:
    explicit Transport(net::HttpClient& client) : client_(client) {}

    std::string describe(const core::Route& route) override;

    Task<certs::Certificates> fetch_certificates(const core::Route& route,
                                                 const Address& address) override;
    Task<core::Handover> send_message(const core::Route& route, const Address& recipient,
                                      std::string sealed) override;
    Task<core::Handover> send_status(const core::Route& route, const mdn::Original& original,
                                     std::string sealed) override;
    Task<core::Handover> follow_up(const core::Route& route, const std::string& reference) override;

private:
    net::OutboundRequest prepare(const core::Route& route, std::string method,
                                 const std::string& path);
    Task<net::Response> send(const net::OutboundRequest& request);
    Task<core::Handover> send_for_status(const net::OutboundRequest& request);

    net::HttpClient& client_;
    std::mutex mutex_;
    /// By their roots, so that connections are found again.
    std::map<std::vector<std::string>, net::TlsClient> tls_clients_;
};

}  // namespace hisp::rest
