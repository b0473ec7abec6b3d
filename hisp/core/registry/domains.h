#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"

namespace hisp::core {

bool is_hosted(store::Reader& reader, const Domain& domain);
void require_hosted(store::Reader& reader, const Domain& domain);
std::vector<HostedDomain> list_domains(store::Reader& reader);

void add_domain(const Change& change, const Domain& domain);

/// Removes a domain with its certificates and anchors, and throws if it still has accounts. The
/// messages of its former accounts stay, and so does their retention.
void remove_domain(const Change& change, const Domain& domain);

}  // namespace hisp::core
