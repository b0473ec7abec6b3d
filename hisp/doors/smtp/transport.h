#pragma once

#include "base/bounded_cache.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/outbound/transport.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/service/services.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/doors/smtp/directories.h"
#include "net/http_client.h"
#include "net/smtp_client.h"
#include "net/tls_clients.h"

namespace hisp::smtp {

struct Outbound {
    /// The server that takes all mail for which there is no peer entry.
    std::optional<net::SmtpServer> smarthost;
    std::uint16_t mx_port = 25;
    /// Whether this server listens for SMTP, so that notifications can come back.
    bool is_listening = false;
};

extern const core::Declared<core::Protocol> smtp_protocol;

/// Reaches other HISPs by SMTP. Each recipient has a sealed copy and a transaction of their own,
/// and so a result of their own.
class Transport final : public core::Transport {
public:
    /// The constructor registers the transport with the core.
    Transport(core::Services& services, net::SmtpClient& client, net::Dialer& dialer,
              net::Resolver& resolver, core::Fetcher& web, Outbound outbound);

    const core::Protocol& protocol() const override { return smtp_protocol; }
    std::vector<core::CertificateSource> certificate_sources() override;

    Task<std::string> describe(const core::Route& route) override;
    std::string write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                             Time written) override;
    Task<core::Handover> send_message(const core::Route& route, const core::Message& message,
                                      Source& sealed) override;
    Task<core::Handover> send_status(const core::Route& route, const mdn::Original& original,
                                     std::string sealed) override;
    Task<core::Handover> follow_up(const core::Route& route, const std::string& reference) override;

private:
    struct Exchangers {
        std::vector<net::MxRecord> records;
        Instant expires;
    };

    Task<std::vector<net::SmtpServer>> servers_for(const core::Route& route);
    Task<std::vector<net::MxRecord>> exchangers_of(const Domain& domain);
    Task<> send(const core::Route& route, const net::SmtpMail& mail);
    net::ChosenBy chooser_of(const core::Route& route) const;

    net::SmtpClient& client_;
    net::Resolver& resolver_;
    Clock& clock_;
    Outbound outbound_;
    DnsDirectory dns_;
    LdapDirectory ldap_;
    net::TlsClients tls_;
    BoundedCache<Exchangers> exchangers_{2048};
};

}  // namespace hisp::smtp
