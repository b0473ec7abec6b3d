#include "hisp/core/throttle.h"

#include <algorithm>

namespace hisp::core {

bool Throttle::blocks(const std::string& key, Time now) const {
    const std::lock_guard lock(mutex_);
    const auto found = all_forgiven_at_.find(key);
    return found != all_forgiven_at_.end() && found->second - now > (burst_ - 1) * interval_;
}

void Throttle::count_failure(const std::string& key, Time now) {
    const std::lock_guard lock(mutex_);
    if (now >= next_cleaning_) {
        std::erase_if(all_forgiven_at_, [&](const auto& entry) { return entry.second <= now; });
        next_cleaning_ = now + interval_;
    }
    auto& forgiven_at = all_forgiven_at_[key];
    forgiven_at = std::max(forgiven_at, now) + interval_;
}

}  // namespace hisp::core
