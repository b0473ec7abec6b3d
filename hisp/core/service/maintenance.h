#pragma once

#include <functional>

#include "base/pauses.h"
#include "base/task_group.h"
#include "hisp/core/mailstore/notice_timeouts.h"
#include "hisp/core/mailstore/retention.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/registry/outside.h"
#include "store/store.h"

namespace hisp::core {

/// A server's work that is brought on by time alone, such as time-outs.
class Maintenance {
public:
    /// After a failed refresh, unless the usual interval is shorter.
    static constexpr Duration bundle_retry = std::chrono::hours(1);

    Maintenance(store::Store& store, Clock& clock, Executor& workers, Fetcher& web,
                const Settings& settings)
        : store_(store), clock_(clock), web_(web), settings_(settings), tasks_(workers) {}
    ~Maintenance() { stop(); }

    using PeriodicTask = std::function<Task<>()>;
    /// Among the servers of one store. For a moment, two may take themselves for the leader.
    enum class DoneBy { TheLeader, EachServer };

    /// Begins the periodic tasks of the core.
    void start();
    /// Begins one of a door. What it uses must last until join().
    void add(PeriodicTask task, Duration interval, DoneBy doer = DoneBy::TheLeader);
    /// Begins nothing more.
    void stop();
    void join() { tasks_.join(); }

private:
    Task<> repeat(PeriodicTask task, Duration interval, DoneBy doer);
    Task<> refresh_due_bundles();

    store::Store& store_;
    Clock& clock_;
    Fetcher& web_;
    const Settings& settings_;
    Timekeeper timekeeper_{store_, clock_};
    NoticeTimer notice_timer_{store_, clock_, settings_.notice_timeout};
    RetentionSweeper retention_{store_, clock_, settings_.retention_pause};
    std::function<bool()> is_stopped_ = [this] { return pauses_.is_stopped(); };
    Pauses pauses_{clock_};
    TaskGroup tasks_;
};

}  // namespace hisp::core
