#pragma once

#include <condition_variable>
#include <mutex>

#include "base/executor.h"
#include "base/time.h"

namespace hisp {

/// Owns tasks that nobody awaits. It outlives them: the destructor waits for the last.
class TaskGroup {
public:
    explicit TaskGroup(Executor& executor) : executor_(executor) {}
    TaskGroup(const TaskGroup&) = delete;
    TaskGroup& operator=(const TaskGroup&) = delete;
    ~TaskGroup() { join(); }

    /// Starts `task` on the group's executor. An exception that leaves the task is logged.
    void spawn(Task<> task);

    /// join() and join_for() block the calling thread until every task has ended, or
    /// `limit` passes.
    void join();
    bool join_for(Duration limit);

private:
    Executor& executor_;
    std::mutex mutex_;
    std::condition_variable emptied_;
    std::size_t running_ = 0;
};

}  // namespace hisp
