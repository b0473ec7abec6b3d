#include "base/task_group.h"

#include "base/log.h"

namespace hisp {

void TaskGroup::spawn(Task<> task) {
    {
        const std::lock_guard lock(mutex_);
        ++running_;
    }
    start(executor_, std::move(task), [this](const std::exception_ptr& failure) {
        try {
            if (failure) {
                std::rethrow_exception(failure);
            }
        } catch (const std::exception& error) {
            log::error("A background task failed: {}", error.what());
        }
        const std::lock_guard lock(mutex_);
        if (--running_ == 0) {
            emptied_.notify_all();
        }
    });
}

void TaskGroup::join() {
    std::unique_lock lock(mutex_);
    emptied_.wait(lock, [this] { return running_ == 0; });
}

bool TaskGroup::join_for(Duration limit) {
    std::unique_lock lock(mutex_);
    return emptied_.wait_for(lock, limit, [this] { return running_ == 0; });
}

}  // namespace hisp
