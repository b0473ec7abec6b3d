#pragma once

#include <functional>
#include <string>
#include <vector>

#include "hisp/core/records/snapshot.h"
#include "store/store.h"

namespace hisp::core {

struct Inventory {
    std::size_t messages = 0;
    std::size_t jobs = 0;
    /// The faults found, in words for the operator. The list is empty if all is in order.
    std::vector<std::string> faults;
};

/// Checks each message and job against its content and its indexes, and the boxes against the
/// messages. `step` is called with the size of each message.
Inventory take_inventory(store::Reader& reader, const std::function<void(std::size_t)>& step);

}  // namespace hisp::core
