#include "base/executor.h"

#include <stdexcept>

namespace hisp {
namespace {

thread_local Executor* current_executor = nullptr;

// NOLINTBEGIN(readability-convert-member-functions-to-static): the language calls these.
struct Detached {
    struct promise_type {
        Detached get_return_object() { return {}; }
        std::suspend_never initial_suspend() noexcept { return {}; }
        std::suspend_never final_suspend() noexcept { return {}; }
        void return_void() {}
        void unhandled_exception() { std::terminate(); }
    };
};
// NOLINTEND(readability-convert-member-functions-to-static)

Detached run_detached(Executor& executor, Task<> task,
                      std::function<void(std::exception_ptr)> finished) {
    std::exception_ptr failure;
    co_await SwitchTo(executor);
    try {
        Task<> owned = std::move(task);
        co_await owned;
    } catch (...) {
        failure = std::current_exception();
    }
    finished(std::move(failure));
}

}  // namespace

Executor& Executor::current() {
    if (current_executor == nullptr) {
        throw std::logic_error("a coroutine is running outside every executor");
    }
    return *current_executor;
}

bool Executor::may_block_this_thread() {
    return current_executor == nullptr || current_executor->may_block();
}

Executor::Membership::Membership(Executor& executor)
    : previous_(std::exchange(current_executor, &executor)) {}

Executor::Membership::~Membership() {
    current_executor = previous_;
}

ThreadPool::ThreadPool(unsigned threads) {
    for (unsigned count = 0; count < threads; ++count) {
        threads_.emplace_back([this] { run(); });
    }
}

ThreadPool::~ThreadPool() {
    finish();
}

// post() and finish() notify under the lock, because the pool may be destroyed as soon as its
// last work has run.
void ThreadPool::post(std::function<void()> work) {
    const std::lock_guard lock(mutex_);
    work_.push_back(std::move(work));
    changed_.notify_one();
}

void ThreadPool::finish() {
    const std::lock_guard lock(mutex_);
    finishing_ = true;
    changed_.notify_all();
}

void ThreadPool::run() {
    const Membership membership(*this);
    for (;;) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [this] { return finishing_ || !work_.empty(); });
        if (work_.empty()) {
            return;
        }
        const auto work = std::move(work_.front());
        work_.pop_front();
        lock.unlock();
        work();
    }
}

void start(Executor& executor, Task<> task, std::function<void(std::exception_ptr)> finished) {
    run_detached(executor, std::move(task), std::move(finished));
}

void block_on(Task<> task) {
    ThreadPool this_thread(0);
    std::exception_ptr failure;
    start(this_thread, std::move(task), [&](std::exception_ptr thrown) {
        failure = std::move(thrown);
        this_thread.finish();
    });
    this_thread.run();
    if (failure) {
        std::rethrow_exception(failure);
    }
}

}  // namespace hisp
