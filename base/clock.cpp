#include "base/clock.h"

namespace hisp {
namespace {

Time system_time() {
    return std::chrono::floor<Duration>(std::chrono::system_clock::now());
}

Instant system_instant() {
    return std::chrono::floor<Duration>(std::chrono::steady_clock::now());
}

ClockWatch& system_watch() {
    static ClockWatch watch;
    return watch;
}

}  // namespace

SystemClock::SystemClock() : thread_([this](const std::stop_token& stop) { ring_alarms(stop); }) {}

Time SystemClock::now() const {
    return system_time();
}

Instant SystemClock::instant() const {
    return system_instant();
}

ClockWatch& SystemClock::watch() const {
    return system_watch();
}

TimeReading read_system_clock() {
    return system_watch().observe(system_time(), system_instant());
}

Alarm SystemClock::after(Duration delay, std::function<void()> action) {
    const std::lock_guard lock(mutex_);
    const Slot slot(std::chrono::steady_clock::now() + delay, alarms_set_++);
    alarms_.emplace(slot, std::move(action));
    if (alarms_.begin()->first == slot) {
        earlier_alarm_.notify_one();
    }
    return Alarm([this, slot] {
        const std::lock_guard cancelling(mutex_);
        alarms_.erase(slot);
    });
}

void SystemClock::ring_alarms(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    while (earlier_alarm_.wait(lock, stop, [this] { return !alarms_.empty(); }) &&
           !stop.stop_requested()) {
        const Slot next = alarms_.begin()->first;
        if (next.first > std::chrono::steady_clock::now()) {
            earlier_alarm_.wait_until(lock, stop, next.first, [&] {
                return !alarms_.empty() && alarms_.begin()->first < next;
            });
            continue;
        }
        const auto action = std::move(alarms_.extract(next).mapped());
        lock.unlock();
        action();
        lock.lock();
    }
}

}  // namespace hisp
