#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// The certificates and private keys of the domains and addresses that are hosted here.
namespace hisp::core {

/// Lists the credentials of `holder`, or of all holders if it is empty. Each holder's are in the
/// order in which they were added.
std::vector<Credential> list_credentials(store::Reader& reader,
                                         const std::optional<certs::Holder>& holder);

/// Stores the holder's certificate from `material`, with its issuers. The key comes from
/// `material` or from an earlier request; only an end-to-end address goes without one.
Credential import_credential(const Change& change, const certs::Holder& holder,
                             const certs::KeyMaterial& material);

/// Returns a warning if no chain of the credential reaches a root or an anchor of its domain. A
/// peer would then lack an intermediate.
std::optional<std::string> gap_in_chain(store::Reader& reader, const Credential& credential,
                                        Time now);

/// Keeps the key of a certificate request until its certificate is imported.
void keep_pending_key(const Change& change, const certs::Holder& holder,
                      const certs::PrivateKey& key);

/// Removes and returns the one credential that matches `fingerprint`. If `holder` is given, only
/// its credentials are searched.
Credential remove_credential(const Change& change, const std::optional<certs::Holder>& holder,
                             std::string_view fingerprint);
/// Erases the credentials and pending keys of a domain and of all its addresses.
void erase_credentials_of(const Change& change, const Domain& domain);

void set_local_authority(store::Writer& writer, const certs::Identity& authority);
certs::Identity local_authority(store::Reader& reader);

/// Parses a credential, which must have its key.
certs::Identity to_identity(const Credential& credential);

}  // namespace hisp::core
