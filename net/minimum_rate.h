#pragma once

#include <algorithm>
#include <chrono>

#include "base/memory_budget.h"
#include "base/time.h"

namespace hisp::net {

/// The deadline that ends a body arriving at less than 4 KB a second. Each byte buys time, but no
/// more than the timeout can be saved up, so a fast start does not pay for a trickle.
class MinimumRate {
public:
    using Moment = std::chrono::steady_clock::time_point;
    /// While others wait for its memory, a body has to come at 100 KB a second.
    enum class Urgency { None, OthersWait };

    static Urgency urgency_of(const MemoryBudget::Claim* memory) {
        return memory != nullptr && memory->holds_up_others() ? Urgency::OthersWait : Urgency::None;
    }

    MinimumRate(Duration timeout, Moment now) : timeout_(timeout), deadline_(now + timeout) {}

    void note_size(std::size_t size, Moment now, Urgency urgency = Urgency::None) {
        const std::chrono::microseconds time_per_byte(urgency == Urgency::None ? 250 : 10);
        const auto more = static_cast<std::int64_t>(size - std::min(size, size_));
        size_ = size;
        deadline_ = std::min(deadline_ + more * time_per_byte, now + timeout_);
    }

    /// Extends the deadline by `wait`, because the sender is not to blame for a delay of ours.
    void excuse(Moment::duration wait) { deadline_ += wait; }

    Moment deadline() const { return deadline_; }

private:
    Moment::duration timeout_;
    Moment deadline_;
    std::size_t size_ = 0;
};

}  // namespace hisp::net
