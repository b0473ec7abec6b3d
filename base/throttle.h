#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "base/time.h"

namespace hisp {

/// Allows each key a burst of events, and forgives one with every interval that passes.
class Throttle {
public:
    Throttle(int burst, Duration interval) : burst_(burst), interval_(interval) {}

    /// Until one more is allowed.
    Duration wait_of(const std::string& key, Instant now) const;
    bool blocks(const std::string& key, Instant now) const {
        return wait_of(key, now) > Duration::zero();
    }
    void count(const std::string& key, Instant now);
    /// Counts one unless it blocks.
    bool allows(const std::string& key, Instant now);

private:
    int burst_;
    Duration interval_;
    mutable std::mutex mutex_;
    std::unordered_map<std::string, Instant> all_forgiven_at_;
    Instant next_cleaning_;
};

}  // namespace hisp
