#pragma once

#include <list>

#include "base/future.h"

namespace hisp {

/// An interruptible sleep, for loops that pause between rounds and must end at once when told to.
class InterruptibleSleep {
public:
    explicit InterruptibleSleep(Clock& clock) : clock_(clock) {}

    /// Sleeps for `length` and returns true. Once stop() has been called, returns false at once.
    Task<bool> pause(Duration length);
    void stop();
    bool is_stopped();

private:
    Clock& clock_;
    std::mutex mutex_;
    bool stopped_ = false;
    /// One future for each sleeper. A single long-lived future would keep every past waiter.
    std::list<Future<>> sleepers_;
};

}  // namespace hisp
