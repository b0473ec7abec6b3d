#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

/// With those from bundles. Of all domains when `domain` is empty.
std::vector<Anchor> list_anchors(store::Reader& reader, const std::optional<Domain>& domain);

/// Adding an anchor again sets its direction anew.
void add_anchor(const Change& change, const Domain& domain, const certs::Certificate& certificate,
                Direction direction);

certs::Certificate remove_anchor(const Change& change, const Domain& domain,
                                 std::string_view fingerprint);
void erase_anchors_of(const Change& change, const Domain& domain);

}  // namespace hisp::core
