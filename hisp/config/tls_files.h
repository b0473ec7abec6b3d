#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/admin/validation.h"
#include "hisp/config/installation.h"
#include "net/tls.h"

/// The TLS files, and the certificates that the installation's own CA issues.
namespace hisp::config {

/// Hosts a domain with a certificate from the local CA, and makes that CA its anchor.
void add_ready_domain(Installation& installation, const Domain& domain);

/// Replaces the first TLS certificate and key by new ones for every name of this server, and
/// returns those names.
std::vector<std::string> issue_tls_files(Installation& installation,
                                         std::chrono::days validity = admin::default_validity);

std::vector<certs::Identity> load_tls_identities(const Installation& installation);
net::TlsCredential as_tls_credential(const certs::Identity& identity);

/// Loads the certificate and key that this server presents as a TLS client, unless that is off.
std::optional<net::TlsCredential> load_client_credential(const Installation& installation);

}  // namespace hisp::config
