#pragma once

#include <list>

#include "base/future.h"

namespace hisp {

/// For loops that sleep between rounds, and have to end at once when told to.
class Pauses {
public:
    explicit Pauses(Clock& clock) : clock_(clock) {}

    /// False, and early, once stop() has been called.
    Task<bool> pause(Duration length);
    void stop();
    bool is_stopped();

private:
    Clock& clock_;
    std::mutex mutex_;
    bool stopped_ = false;
    /// One for each sleeper: a future that lived on would keep every waiter that it ever had.
    std::list<Future<>> sleepers_;
};

}  // namespace hisp
