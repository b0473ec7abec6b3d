#pragma once

#include <condition_variable>
#include <cstdint>
#include <functional>
#include <map>
#include <mutex>
#include <thread>

#include "base/clock_watch.h"
#include "base/time.h"

namespace hisp {

/// Cancels its action when destroyed, unless the action has begun.
class [[nodiscard]] Alarm {
public:
    explicit Alarm(std::function<void()> cancel) : cancel_(std::move(cancel)) {}
    Alarm(const Alarm&) = delete;
    Alarm& operator=(const Alarm&) = delete;
    ~Alarm() { cancel_(); }

private:
    std::function<void()> cancel_;
};

/// The source of time. It is passed in wherever time matters, so that tests can skip an hour.
class Clock {
public:
    virtual ~Clock() = default;
    /// Returns the wall-clock time, which may jump in either direction.
    virtual Time now() const = 0;
    /// Returns the monotonic time, which is for measuring how long things take or last.
    virtual Instant instant() const = 0;

    virtual ClockWatch& watch() const = 0;
    TimeReading read() const { return watch().observe(now(), instant()); }
    /// Runs `action` after `delay`. The action runs on the clock's thread and must be brief.
    virtual Alarm after(Duration delay, std::function<void()> action) = 0;
};

class SystemClock final : public Clock {
public:
    SystemClock();
    Time now() const override;
    Instant instant() const override;
    ClockWatch& watch() const override;
    Alarm after(Duration delay, std::function<void()> action) override;

private:
    using Slot = std::pair<std::chrono::steady_clock::time_point, std::uint64_t>;

    void ring_alarms(const std::stop_token& stop);

    std::mutex mutex_;
    std::condition_variable_any earlier_alarm_;
    std::map<Slot, std::function<void()>> alarms_;
    std::uint64_t alarms_set_ = 0;
    std::jthread thread_;
};

/// Reads the system clock as SystemClock::read() does, for code that has no Clock.
TimeReading read_system_clock();

}  // namespace hisp
