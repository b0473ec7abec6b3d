#include "hisp/doors/smtp/directories.h"

#include <algorithm>

#include "base/text.h"
#include "certs/cert_record.h"
#include "certs/key_files.h"
#include "net/ldap.h"

namespace hisp::smtp {
namespace {

constexpr std::size_t max_certificates = 64;
constexpr int max_urls = 4;
constexpr std::size_t max_download = std::size_t{128} * 1024;
constexpr std::size_t max_ldap_servers = 5;
/// The limit on caching. An LDAP entry has no TTL, and the SRV record's is only about the server.
constexpr Duration longest_ldap_ttl = std::chrono::minutes(15);

void add(const certs::Certificates& found, core::LookupResult& lookup) {
    for (const auto& certificate : found) {
        if (lookup.certificates.size() < max_certificates &&
            !certs::includes(lookup.certificates, certificate)) {
            lookup.certificates.push_back(certificate);
        }
    }
}

// RFC 4398 2.3 puts an OID with its length before the certificate. Direct's servers leave it out.
certs::Certificates certificate_in(std::string_view data) {
    auto certificate = certs::Certificate::from_der(data);
    if (!certificate && !data.empty()) {
        const std::size_t prefix = 1U + static_cast<unsigned char>(data.front());
        certificate = certs::Certificate::from_der(data.substr(std::min(prefix, data.size())));
    }
    return certificate ? certs::Certificates{*certificate} : certs::Certificates();
}

}  // namespace

Task<core::LookupResult> DnsDirectory::look_up(const core::Route& /*route*/,
                                               const certs::Holder& holder,
                                               std::size_t /*source*/) {
    const auto name = certs::cert_record_name(holder);
    core::LookupResult lookup{"the DNS at " + name};
    net::DnsAnswer<net::CertRecord> answer;
    try {
        answer = co_await resolver_.look_up<net::CertRecord>(name);
    } catch (const Error& error) {
        lookup.failure = error;
    }
    lookup.ttl = answer.ttl;
    int urls = 0;
    for (const auto& record : answer.records) {
        if (record.kind == net::CertRecord::Kind::Certificate) {
            add(certificate_in(record.data), lookup);
        } else if (record.kind == net::CertRecord::Kind::Url && ++urls <= max_urls) {
            co_await add_from_url(record.data, lookup);
        }
    }
    co_return lookup;
}

Task<> DnsDirectory::add_from_url(std::string url, core::LookupResult& lookup) {
    const core::Download download{std::string(trim(cut(url, '\0').first)), max_download};
    try {
        add(certs::parse_certificates(co_await web_.fetch(download)), lookup);
    } catch (const Error& error) {
        if (!lookup.failure || error.temporary()) {
            lookup.failure = error;
        }
    }
}

Task<core::LookupResult> LdapDirectory::look_up(const core::Route& /*route*/,
                                                const certs::Holder& holder, std::size_t source) {
    core::LookupResult lookup{"LDAP for " + holder.str()};
    try {
        auto [servers, ttl] =
            co_await resolver_.look_up<net::SrvRecord>("_ldap._tcp." + holder.domain().str());
        lookup.ttl = std::min(ttl, longest_ldap_ttl);
        std::erase_if(servers, [](const net::SrvRecord& server) { return server.host.empty(); });
        // The highest weight goes first, as Direct's test cases demand. RFC 2782 would choose at
        // random.
        std::ranges::sort(servers, {}, [](const net::SrvRecord& server) {
            return std::tuple(server.priority, -server.weight, server.host, server.port);
        });
        lookup.has_more = source + 1 < std::min(servers.size(), max_ldap_servers);
        if (source >= servers.size()) {
            lookup.source += ", as the DNS names no server";
            co_return lookup;
        }
        const net::HostAndPort server{servers[source].host, servers[source].port};
        lookup.source += " at " + server.str();
        const auto found = co_await net::ldap_certificates(dialer_, server, holder.str());
        lookup.failure = found.failure;
        lookup.is_final = found.is_final;
        for (const auto& der : found.values) {
            add(certificate_in(der), lookup);
        }
    } catch (const Error& error) {
        lookup.failure = error;
    }
    co_return lookup;
}

}  // namespace hisp::smtp
