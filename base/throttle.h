#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "base/time.h"

namespace hisp {

/// A rate limiter. It allows each key a burst of events, and one more for each
/// interval that passes.
class Throttle {
public:
    Throttle(int burst, Duration interval) : burst_(burst), interval_(interval) {}

    /// Returns how long `key` has to wait until one more event is allowed.
    Duration wait_of(const std::string& key, Instant now) const;
    bool blocks(const std::string& key, Instant now) const {
        return wait_of(key, now) > Duration::zero();
    }
    void count(const std::string& key, Instant now);
    /// Counts an event and returns true, unless `key` is blocked.
    bool allows(const std::string& key, Instant now);

private:
    int burst_;
    Duration interval_;
    mutable std::mutex mutex_;
    std::unordered_map<std::string, Instant> all_forgiven_at_;
    Instant next_cleaning_;
};

}  // namespace hisp
