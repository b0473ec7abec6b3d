#pragma once

#include <condition_variable>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <type_traits>
#include <vector>

#include "base/task.h"

namespace hisp {

/// Threads that run posted work. A coroutine resumes on the executor on which it suspended.
class Executor {
public:
    virtual ~Executor() = default;
    virtual void post(std::function<void()> work) = 0;

    /// Returns the executor that the calling thread belongs to.
    static Executor& current();

    /// Whether the calling thread may block. One that serves many connections at once may not.
    static bool may_block_this_thread();

protected:
    virtual bool may_block() const { return true; }

    /// Makes the calling thread a member of an executor for the lifetime of this object.
    class Membership {
    public:
        explicit Membership(Executor& executor);
        Membership(const Membership&) = delete;
        Membership& operator=(const Membership&) = delete;
        ~Membership();

    private:
        Executor* previous_;
    };
};

class ThreadPool final : public Executor {
public:
    /// Starts `threads` threads. With none, the pool works only inside run().
    explicit ThreadPool(unsigned threads);
    ~ThreadPool() override;

    void post(std::function<void()> work) override;

    /// Runs posted work on the calling thread until finish() has been called and no work is left.
    void run();
    void finish();

private:
    std::mutex mutex_;
    std::condition_variable changed_;
    std::deque<std::function<void()>> work_;
    bool finishing_ = false;
    std::vector<std::jthread> threads_;
};

/// `co_await SwitchTo(executor)` continues on that executor.
class SwitchTo : public std::suspend_always {
public:
    explicit SwitchTo(Executor& executor) : executor_(executor) {}
    void await_suspend(std::coroutine_handle<> coroutine) const { executor_.post(coroutine); }

private:
    Executor& executor_;
};

/// Runs `task` on `executor`, then resumes on the caller's executor with its value or exception.
template <class Value>
Task<Value> run_on(Executor& executor, Task<Value> task) {
    Executor& home = Executor::current();
    detail::TaskValue<Value> result;
    std::exception_ptr failure;
    co_await SwitchTo(executor);
    try {
        if constexpr (std::is_void_v<Value>) {
            co_await task;
        } else {
            result.return_value(co_await task);
        }
    } catch (...) {
        failure = std::current_exception();
    }
    co_await SwitchTo(home);
    if (failure) {
        std::rethrow_exception(failure);
    }
    co_return result.take();
}

/// Starts `task` on `executor`. Once the task is destroyed, `finished` gets its exception, if any.
void start(Executor& executor, Task<> task, std::function<void(std::exception_ptr)> finished);

/// Runs `task` to its end on the calling thread. This is for commands and tests, never for a
/// server's threads.
void block_on(Task<> task);

template <class Value>
Value block_on(Task<Value> task) {
    detail::TaskValue<Value> result;
    const auto keep_result = [&](Task<Value> owned) -> Task<> {
        result.return_value(co_await owned);
    };
    block_on(keep_result(std::move(task)));
    return result.take();
}

}  // namespace hisp
