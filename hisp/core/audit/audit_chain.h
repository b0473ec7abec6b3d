#pragma once

#include <functional>

#include "store/store.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"

/// Each audit record names the one before it by a **link**: its serial, a dash and its SHA-256.
namespace hisp::core {

void append_to_chain(store::Writer& writer, const std::string& serial, AuditRecord record);

struct ChainVerdict {
    std::size_t records = 0;
    /// The links to the newest record of each shard's chain, with commas between.
    std::string head;
    /// For people. Empty if the chain is whole.
    std::vector<std::string> faults;
};

/// `earlier_head`, unless it is empty, has to be in the chain. That shows a trail that was cut back
/// or written anew, which the store alone cannot. `step` gets the size of each record.
ChainVerdict verify_chain(store::Reader& reader, const std::string& earlier_head,
                          const std::function<void(std::size_t)>& step);

}  // namespace hisp::core
