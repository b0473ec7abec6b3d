#pragma once

#include <vector>

#include "base/clock.h"

namespace hisp::test {

/// Stands still until it is advanced.
class ManualClock final : public Clock {
public:
    Time now() const override {
        const std::lock_guard lock(mutex_);
        return now_ + error_;
    }

    Instant instant() const override {
        const std::lock_guard lock(mutex_);
        return Instant(now_.time_since_epoch());
    }

    ClockWatch& watch() const override { return watch_; }

    /// Sets the wall clock alone.
    void jump(Duration length) {
        read();
        const std::lock_guard lock(mutex_);
        error_ += length;
    }

    Alarm after(Duration delay, std::function<void()> action) override {
        const std::lock_guard lock(mutex_);
        const std::pair slot(now_ + delay, ++alarms_set_);
        alarms_.emplace(slot, std::move(action));
        return Alarm([this, slot] {
            const std::lock_guard cancelling(mutex_);
            alarms_.erase(slot);
        });
    }

    void advance(Duration length) {
        std::unique_lock lock(mutex_);
        now_ += length;
        std::vector<std::function<void()>> due;
        while (!alarms_.empty() && alarms_.begin()->first.first <= now_) {
            due.push_back(std::move(alarms_.extract(alarms_.begin()).mapped()));
        }
        lock.unlock();
        for (const auto& action : due) {
            action();
        }
    }

private:
    mutable std::mutex mutex_;
    Time now_ = std::chrono::sys_days(std::chrono::year(2030) / 1 / 1);
    std::map<std::pair<Time, int>, std::function<void()>> alarms_;
    int alarms_set_ = 0;
    Duration error_{};
    mutable ClockWatch watch_;
};

}  // namespace hisp::test
