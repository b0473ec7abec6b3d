#pragma once

#include "certs/binding.h"
#include "certs/key_files.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

/// Our own certificates and keys.
namespace hisp::core {

/// In the order in which they were added. Of all holders when `holder` is empty.
std::vector<Credential> list_credentials(store::Reader& reader,
                                         const std::optional<certs::Holder>& holder);

/// Stores the holder's certificate from `material`, with its issuers. The key comes from
/// `material` or from an earlier request; only an end-to-end address goes without one.
Credential import_credential(const Change& change, const certs::Holder& holder,
                             const certs::KeyMaterial& material);

/// A warning if no chain of the credential reaches a root, or an anchor of its domain. A peer would
/// then lack an intermediate.
std::optional<std::string> gap_in_chain(store::Reader& reader, const Credential& credential,
                                        Time now);

/// Keeps the key of a certificate request until its certificate is imported.
void keep_pending_key(const Change& change, const certs::Holder& holder,
                      const certs::PrivateKey& key);

/// `holder` narrows the search.
Credential remove_credential(const Change& change, const std::optional<certs::Holder>& holder,
                             std::string_view fingerprint);
/// Those of the domain and of its addresses.
void erase_credentials_of(const Change& change, const Domain& domain);

void set_local_authority(store::Writer& writer, const certs::Identity& authority);
certs::Identity local_authority(store::Reader& reader);

/// Parses a credential, which must have its key.
certs::Identity to_identity(const Credential& credential);

}  // namespace hisp::core
