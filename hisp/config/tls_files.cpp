#include "hisp/config/tls_files.h"

#include <algorithm>

#include "base/files.h"
#include "certs/issuing.h"
#include "hisp/admin/changes.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"

namespace hisp::config {
namespace {

std::string tls_passphrase(const Installation& installation) {
    return installation.master_key.passphrase_for("tls key");
}

std::vector<std::string> names_of_server(Installation& installation) {
    std::vector<std::string> hosts;
    const auto add = [&](const std::string& host) {
        if (std::ranges::count(hosts, host) == 0 && host != "0.0.0.0" && host != "::") {
            hosts.push_back(host);
        }
    };
    for (const auto& domain : installation.store->read(&core::list_domains)) {
        add(domain.name.str());
    }
    if (installation.config.url) {
        add(installation.config.url->host);
    }
    add("localhost");
    add("127.0.0.1");
    add(installation.config.listen.address.str());
    return hosts;
}

void require_issued_here(const std::filesystem::path& file, const certs::Certificate& authority) {
    if (std::filesystem::exists(file) &&
        !authority.seems_to_have_issued(certs::read_certificates(file).front())) {
        throw Error(
            Reason::AlreadyExists,
            "{} comes from another CA, so it is not replaced. Move it and its key away first.",
            file.native());
    }
}

}  // namespace

void add_ready_domain(Installation& installation, const Domain& domain) {
    const auto identity =
        admin::issue_from_local_ca(installation.store->read(&core::local_authority),
                                   certs::Holder(domain), installation.clock.now());
    installation.change(
        [&](const core::Change& change) { admin::add_ready_domain(change, domain, identity); });
}

std::vector<std::string> issue_tls_files(Installation& installation, std::chrono::days validity) {
    const auto certificate_file =
        installation.directory / installation.config.tls_certificates.at(0);
    const auto key_file = installation.directory / installation.config.tls_keys.at(0);
    const auto authority = installation.store->read(&core::local_authority);
    require_issued_here(certificate_file, authority.certificate);

    auto hosts = names_of_server(installation);
    const auto identity = certs::issue_tls(
        authority, hosts, certs::Validity::starting(installation.clock.now(), validity));
    const auto key = identity.key.encrypted_pem(tls_passphrase(installation));
    replace_file(key_file, key, Visibility::OwnerOnly);
    if (certificate_file == key_file) {
        replace_file(certificate_file, identity.certificate.pem() + key, Visibility::OwnerOnly);
    } else {
        replace_file(certificate_file, identity.certificate.pem(), Visibility::Everyone);
    }
    installation.change([&](const core::Change& change) {
        change.note_administration(core::events::certificate_added, "tls",
                                   identity.certificate.label());
    });
    return hosts;
}

std::vector<certs::Identity> load_tls_identities(const Installation& installation) {
    const auto& config = installation.config;
    std::vector<certs::Identity> identities;
    for (std::size_t index = 0; index < config.tls_certificates.size(); ++index) {
        try {
            identities.push_back(certs::read_identity(
                installation.directory / config.tls_certificates[index],
                installation.directory / config.tls_keys[index], tls_passphrase(installation)));
        } catch (const Error& error) {
            // Only the error's first sentence is kept, as its advice names options
            // that a server lacks.
            const auto detail = error.detail() + ' ';
            throw Error(
                error.reason(),
                "{} Check tls.certificate and tls.key; a key of your own must have no password.",
                detail.substr(0, detail.find(". ") + 1));
        }
    }
    return identities;
}

net::TlsCredential as_tls_credential(const certs::Identity& identity) {
    net::TlsCredential credential{.certificate = identity.certificate.der(),
                                  .key = identity.key.der()};
    std::ranges::transform(identity.chain, std::back_inserter(credential.issuers),
                           &certs::Certificate::der);
    return credential;
}

std::optional<net::TlsCredential> load_client_credential(const Installation& installation) {
    const auto& config = installation.config;
    if (config.tls_client_certificate == "off") {
        return std::nullopt;
    }
    if (config.tls_client_certificate.empty()) {
        return as_tls_credential(load_tls_identities(installation).front());
    }
    const auto& key = config.tls_client_key;
    return as_tls_credential(certs::read_identity(
        installation.directory / config.tls_client_certificate,
        key.empty() ? key : installation.directory / key, tls_passphrase(installation)));
}

}  // namespace hisp::config
