#pragma once

#include <algorithm>
#include <chrono>

#include "base/time.h"

namespace hisp::net {

/// Ends a body that comes at less than 4 KB a second. Each byte buys time, but no more than the
/// patience can be saved up, so a fast start does not pay for a trickle.
class Pace {
public:
    using Moment = std::chrono::steady_clock::time_point;

    Pace(Duration patience, Moment now) : patience_(patience), deadline_(now + patience) {}

    void note_size(std::size_t size, Moment now) {
        const auto more = static_cast<std::int64_t>(size - std::min(size, size_));
        size_ = size;
        deadline_ = std::min(deadline_ + more * time_per_byte, now + patience_);
    }

    /// The sender is not to blame for a wait of ours.
    void excuse(Moment::duration wait) { deadline_ += wait; }

    Moment deadline() const { return deadline_; }

private:
    static constexpr std::chrono::microseconds time_per_byte{250};

    Moment::duration patience_;
    Moment deadline_;
    std::size_t size_ = 0;
};

}  // namespace hisp::net
