#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

std::vector<Peer> list_peers(store::Reader& reader);

/// Stores a peer entry, replacing any earlier entry for the domain.
void add_peer(const Change& change, Peer peer);
void remove_peer(const Change& change, const Domain& domain);

}  // namespace hisp::core
