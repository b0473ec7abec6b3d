#include "hisp/admin/zone.h"

#include <algorithm>

#include "base/base64.h"
#include "base/unicode.h"
#include "certs/cert_record.h"
#include "certs/checks.h"
#include "certs/urls.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "net/dns_records.h"

namespace hisp::admin {
namespace {

/// Returns the unexpired certificates, with the intermediates that a sender could not fetch by AIA.
certs::Certificates to_publish(const std::vector<core::Credential>& credentials, bool needs_key,
                               Time now) {
    certs::Certificates published;
    for (const auto& credential : credentials) {
        const auto certificate = core::parse_stored(credential.certificate);
        if (certificate.not_after() < now || (needs_key && !credential.key)) {
            continue;
        }
        published.push_back(certificate);
        auto below = certificate;
        for (const auto& issuer : core::parse_stored(credential.issuers)) {
            if (!issuer.is_self_signed() && certs::issuer_urls(below).empty() &&
                !certs::includes(published, issuer)) {
                published.push_back(issuer);
            }
            below = issuer;
        }
    }
    return published;
}

void add_certificates(Zone& zone, const certs::Holder& holder, const certs::Certificates& found) {
    const auto name = net::escape_dns_name(certs::cert_record_name(holder));
    if (!name && !found.empty()) {
        zone.notes.push_back(holder.str() +
                             " cannot be a name in the DNS, so its certificate is left out.");
        return;
    }
    for (const auto& certificate : found) {
        // The key tag and the algorithm have no meaning here, so both are zero (RFC 4398 2).
        zone.records.push_back({name.value() + '.', "CERT",
                                "PKIX 0 0 " + base64_encode(certificate.der()),
                                fmt::format("{}, until {}", certificate.label(),
                                            format_date(certificate.not_after()))});
    }
}

void add_mail_host(Zone& zone, const Domain& domain, const Domain& host,
                   const std::optional<net::Endpoint>& listening) {
    zone.records.push_back({domain.str() + '.', "MX", "10 " + host.str() + '.'});
    const bool is_wildcard =
        listening && (listening->address.str() == "0.0.0.0" || listening->address.str() == "::");
    if (listening && !is_wildcard && (host == domain || host.str().ends_with('.' + domain.str()))) {
        zone.records.push_back({host.str() + '.', listening->address.is_v4() ? "A" : "AAAA",
                                listening->address.str(),
                                "From smtp.listen. Behind NAT, write the public address instead"});
    } else {
        zone.notes.push_back(host.str() + " needs an A or AAAA record with this server's address.");
    }
    if (!listening) {
        zone.notes.emplace_back(
            "smtp.listen is off. Set it before you publish these: CERT records make others send by "
            "SMTP.");
    } else if (listening->port != 25) {
        zone.notes.push_back(
            fmt::format("Others connect to port 25, which has to lead to {}.", listening->str()));
    }
}

}  // namespace

Zone zone_of(store::Reader& reader, const Domain& domain, const Domain& mail_host,
             const std::optional<net::Endpoint>& listening, Time now) {
    core::require_hosted(reader, domain);
    Zone zone;
    add_mail_host(zone, domain, mail_host, listening);
    const certs::Holder whole(domain);
    add_certificates(zone, whole, to_publish(core::list_credentials(reader, whole), true, now));
    for (const auto& account : core::list_accounts(reader, domain)) {
        const certs::Holder holder(account.address);
        add_certificates(
            zone, holder,
            to_publish(core::list_credentials(reader, holder), !account.end_to_end, now));
    }
    if (std::ranges::count(zone.records, "CERT", &ZoneRecord::type) == 0) {
        zone.notes.push_back(domain.str() + " has no valid certificate. See `hisp cert --help`.");
    }
    return zone;
}

std::string as_zone_file(const Zone& zone) {
    std::string file;
    for (const auto& note : zone.notes) {
        file += "; " + one_line(note) + '\n';
    }
    for (const auto& record : zone.records) {
        file += record.remark.empty() ? "" : "; " + one_line(record.remark) + '\n';
        file += fmt::format("{} {} IN {} {}\n", record.name, Zone::ttl_seconds, record.type,
                            record.data);
    }
    return file;
}

}  // namespace hisp::admin
