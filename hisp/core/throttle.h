#pragma once

#include <mutex>
#include <string>
#include <unordered_map>

#include "base/time.h"

namespace hisp::core {

/// Allows each key a burst of failures, and forgives one with every interval that passes.
class Throttle {
public:
    Throttle(int burst, Duration interval) : burst_(burst), interval_(interval) {}

    bool blocks(const std::string& key, Time now) const;
    void count_failure(const std::string& key, Time now);

private:
    int burst_;
    Duration interval_;
    mutable std::mutex mutex_;
    std::unordered_map<std::string, Time> all_forgiven_at_;
    Time next_cleaning_;
};

}  // namespace hisp::core
