#pragma once

#include <functional>

#include "base/pauses.h"
#include "base/task_group.h"
#include "hisp/core/outside.h"
#include "hisp/core/settings.h"
#include "store/store.h"

namespace hisp::core {

/// A server's work that is brought on by time alone, such as time-outs.
class Upkeep {
public:
    /// After a failed refresh, unless the usual interval is shorter.
    static constexpr Duration bundle_retry = std::chrono::hours(1);

    Upkeep(store::Store& store, Clock& clock, Executor& workers, Fetcher& web,
           const Settings& settings)
        : store_(store), clock_(clock), web_(web), settings_(settings), tasks_(workers) {}
    ~Upkeep() { stop(); }

    using Chore = std::function<Task<>()>;
    /// Among the servers of one store. For a moment, two may take themselves for the senior.
    enum class DoneBy { TheSenior, EachServer };

    /// Begins the chores of the core.
    void start();
    /// Begins one of a door. What it uses must last until join().
    void add(Chore chore, Duration interval, DoneBy doer = DoneBy::TheSenior);
    /// Begins nothing more.
    void stop();
    void join() { tasks_.join(); }

private:
    Task<> repeat(Chore chore, Duration interval, DoneBy doer);
    Task<> end_overdue_waits();
    Task<> refresh_due_bundles();
    Task<> apply_retention();

    store::Store& store_;
    Clock& clock_;
    Fetcher& web_;
    const Settings& settings_;
    Time retention_applied_;
    Pauses pauses_{clock_};
    TaskGroup tasks_;
};

}  // namespace hisp::core
