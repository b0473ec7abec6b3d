#pragma once

#include "hisp/core/records/table.h"
#include "hisp/core/registry/records.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<HostedDomain> domains("domain/");                // domain
constexpr Table<HostedDomain> former_domains("former-domain/");  // domain
constexpr Table<Account> accounts("account/");                   // domain, local part
constexpr Index certificate_holders("client-cert/");             // digest of certificate, address
constexpr Index delegations("delegate/");                        // delegate or its digest, owner
constexpr Table<Hook> hooks("hook/");                            // address, id
constexpr Table<Token> tokens("token/");                         // id
constexpr Table<Anchor> anchors("anchor/");                      // domain, fingerprint
constexpr Table<Bundle> bundles("bundle/");                      // domain, digest of URL
constexpr Table<Anchor> bundle_anchors("bundle-anchor/");        // bundle's key, fingerprint
constexpr Table<Credential> authority("authority");              // (a single record)
constexpr Table<Credential> credentials("cert/");                // holder, serial
constexpr Table<PendingKey> pending_keys("csr/");                // holder, serial
constexpr Table<Peer> peers("peer/");                            // domain

}  // namespace hisp::core::layout
