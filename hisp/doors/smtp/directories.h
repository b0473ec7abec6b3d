#pragma once

#include "hisp/core/registry/fetcher.h"
#include "hisp/core/trust/protocol.h"
#include "net/dialer.h"

/// Where HISPs that speak SMTP publish their certificates.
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

/// Each server that the domain names in `_ldap._tcp` is a source.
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
