#include "base/interruptible_sleep.h"

namespace hisp {

Task<bool> InterruptibleSleep::pause(Duration length) {
    std::unique_lock lock(mutex_);
    if (!stopped_) {
        const auto sleeper = sleepers_.emplace(sleepers_.end());
        lock.unlock();
        co_await sleeper->wait_for(clock_, length);
        lock.lock();
        sleepers_.erase(sleeper);
    }
    co_return !stopped_;
}

void InterruptibleSleep::stop() {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    for (const auto& sleeper : sleepers_) {
        sleeper.set();
    }
}

bool InterruptibleSleep::is_stopped() {
    const std::lock_guard lock(mutex_);
    return stopped_;
}

}  // namespace hisp
