#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// Lists the anchors of `domain`, or of all domains if it is empty, including those from bundles.
std::vector<Anchor> list_anchors(store::Reader& reader, const std::optional<Domain>& domain);

/// Adds a trust anchor to a domain. Adding the same anchor again replaces its direction.
void add_anchor(const Change& change, const Domain& domain, const certs::Certificate& certificate,
                Direction direction);

certs::Certificate remove_anchor(const Change& change, const Domain& domain,
                                 std::string_view fingerprint);
void erase_anchors_of(const Change& change, const Domain& domain);

}  // namespace hisp::core
