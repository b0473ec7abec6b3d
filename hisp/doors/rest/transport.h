#pragma once

#include "hisp/core/mailstore/records.h"
#include "hisp/core/outbound/transport.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/trust/protocol.h"
#include "net/http_client.h"
#include "net/tls_clients.h"

namespace hisp::rest {

extern const core::Declared<core::Protocol> rest_protocol;

/// Reaches other HISPs through their Direct REST resources.
class Transport final : public core::Transport, public core::Directory {
public:
    /// How long a certificate feed is cached. A feed states no lifetime of its own.
    static constexpr Duration feed_ttl = std::chrono::minutes(15);
    explicit Transport(net::HttpClient& client) : client_(client) {}

    const core::Protocol& protocol() const override { return rest_protocol; }
    std::vector<core::CertificateSource> certificate_sources() override {
        return {{this, core::CertificateSource::Lookup::AtTheRoute}};
    }

    Task<core::LookupResult> look_up(const core::Route& route, const certs::Holder& holder,
                                     std::size_t source) override;

    Task<std::string> describe(const core::Route& route) override;
    std::string write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                             Time written) override;
    Task<core::Handover> send_message(const core::Route& route, const core::Message& message,
                                      Source& sealed) override;
    Task<core::Handover> send_status(const core::Route& route, const mdn::Original& original,
                                     std::string sealed) override;
    Task<core::Handover> follow_up(const core::Route& route, const std::string& reference) override;

private:
    net::OutboundRequest prepare(const core::Route& route, std::string method,
                                 const std::string& path);
    Task<net::Response> send(const net::OutboundRequest& request);
    Task<core::Handover> send_for_status(const net::OutboundRequest& request);

    net::HttpClient& client_;
    net::TlsClients tls_;
};

}  // namespace hisp::rest
