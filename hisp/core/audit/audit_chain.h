#pragma once

#include <functional>

#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// The hash chain of the audit trail. Each record names its predecessor by a **link**: the
/// predecessor's serial, a dash and its SHA-256.
namespace hisp::core {

void append_to_chain(store::Writer& writer, const std::string& serial, AuditRecord record);

struct ChainVerdict {
    std::size_t records = 0;
    /// The links to the newest record of each shard's chain, with commas between.
    std::string head;
    /// The faults found, in words for the operator. The list is empty if the chain is intact.
    std::vector<std::string> faults;
};

/// Verifies the hash chain of the audit trail. A non-empty `earlier_head` has to be in the chain,
/// which reveals a truncated or rewritten trail, as the store alone cannot. `step` is called with
/// the size of each record.
ChainVerdict verify_chain(store::Reader& reader, const std::string& earlier_head,
                          const std::function<void(std::size_t)>& step);

}  // namespace hisp::core
