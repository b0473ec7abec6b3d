#pragma once

#include <functional>
#include <string>
#include <vector>

#include "store/store.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

struct Inventory {
    std::size_t messages = 0;
    std::size_t jobs = 0;
    /// For people. Empty if all is in order.
    std::vector<std::string> faults;
};

/// Holds each message and job against its content and its indexes, both ways. `step` gets the size
/// of each piece of work.
Inventory take_inventory(store::Reader& reader, const std::function<void(std::size_t)>& step);

}  // namespace hisp::core
