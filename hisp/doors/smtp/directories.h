#pragma once

#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/protocol.h"
#include "net/dialer.h"

/// Finds certificates in DNS CERT records, where HISPs that speak SMTP publish them.
namespace hisp::smtp {

class DnsDirectory final : public core::Directory {
public:
    DnsDirectory(net::Resolver& resolver, core::Fetcher& web) : resolver_(resolver), web_(web) {}

    Task<core::LookupResult> look_up(const core::Route& route, const certs::Holder& holder,
                                     std::size_t source) override;

private:
    Task<> add_from_url(std::string url, core::LookupResult& lookup);

    net::Resolver& resolver_;
    core::Fetcher& web_;
};

/// Finds certificates by LDAP. Each server in the domain's `_ldap._tcp` SRV records is one source.
class LdapDirectory final : public core::Directory {
public:
    LdapDirectory(net::Resolver& resolver, net::Dialer& dialer)
        : resolver_(resolver), dialer_(dialer) {}

    Task<core::LookupResult> look_up(const core::Route& route, const certs::Holder& holder,
                                     std::size_t source) override;

private:
    net::Resolver& resolver_;
    net::Dialer& dialer_;
};

}  // namespace hisp::smtp
