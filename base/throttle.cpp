#include "base/throttle.h"

namespace hisp {

Duration Throttle::wait_of(const std::string& key, Instant now) const {
    const std::lock_guard lock(mutex_);
    const auto found = all_forgiven_at_.find(key);
    return found == all_forgiven_at_.end()
               ? Duration::zero()
               : std::max(Duration::zero(), found->second - now - (burst_ - 1) * interval_);
}

void Throttle::count(const std::string& key, Instant now) {
    const std::lock_guard lock(mutex_);
    if (now >= next_cleaning_) {
        std::erase_if(all_forgiven_at_, [&](const auto& entry) { return entry.second <= now; });
        next_cleaning_ = now + std::chrono::seconds(10);
    }
    auto& forgiven_at = all_forgiven_at_[key];
    forgiven_at = std::max(forgiven_at, now) + interval_;
}

bool Throttle::allows(const std::string& key, Instant now) {
    if (blocks(key, now)) {
        return false;
    }
    count(key, now);
    return true;
}

}  // namespace hisp
