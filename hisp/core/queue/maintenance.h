#pragma once

#include "base/interruptible_sleep.h"
#include "base/task_group.h"
#include "hisp/core/queue/periodic_task.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// Runs the periodic tasks, such as time-outs and retention.
class Maintenance {
public:
    Maintenance(store::Store& store, Clock& clock, Executor& workers)
        : store_(store), sleep_(clock), tasks_(workers) {}
    ~Maintenance() { stop(); }

    /// Begins to repeat a task. What the task uses must last until join().
    void add(PeriodicTask task, Duration interval, RunsOn servers = RunsOn::Leader);

    /// Stops starting tasks. A long task should check is_stopped() now and then.
    void stop();
    bool is_stopped() { return sleep_.is_stopped(); }
    void join() { tasks_.join(); }

private:
    Task<> repeat(PeriodicTask task, Duration interval, RunsOn servers);

    store::Store& store_;
    InterruptibleSleep sleep_;
    TaskGroup tasks_;
};

}  // namespace hisp::core
