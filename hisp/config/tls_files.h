#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/admin/entries.h"
#include "hisp/config/installation.h"
#include "net/tls.h"

/// What the installation's own CA issues, and the TLS files.
namespace hisp::config {

/// Hosts the domain with a certificate from the local CA, which it trusts.
void add_ready_domain(Installation& installation, const Domain& domain);

/// Replaces the first TLS certificate and key by new ones for every name of this server.
std::vector<std::string> issue_tls_files(Installation& installation,
                                         std::chrono::days validity = admin::default_validity);

std::vector<certs::Identity> load_tls_identities(const Installation& installation);
net::TlsCredential as_tls_credential(const certs::Identity& identity);

/// What this server shows as a TLS client.
std::optional<net::TlsCredential> load_client_credential(const Installation& installation);

}  // namespace hisp::config
