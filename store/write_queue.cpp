#include "store/write_queue.h"

#include <pthread.h>

namespace hisp::store {
namespace {

// Both engines hold a transaction's changes in memory until the commit.
constexpr std::size_t batch_bytes = std::size_t{8} << 20U;

}  // namespace

void Batch::commit_some(EngineTransaction& engine, std::size_t at_most) {
    std::size_t count = 0;
    while (count < std::min(size(), at_most) && engine.bytes_written() < batch_bytes) {
        auto& write = writes_[count++];
        const auto written_before = engine.bytes_written();
        try {
            if (!write.is_excluded) {
                write.failure = nullptr;
                (*write.transaction)(engine);
            }
        } catch (const std::exception&) {
            write.failure = std::current_exception();
            write.is_excluded = engine.bytes_written() != written_before;
            if (write.is_excluded) {
                return;
            }
        }
    }
    engine.commit();
    for (; count > 0; --count, writes_.pop_front()) {
        auto& write = writes_.front();
        write.failure ? write.done.fail(write.failure) : write.done.set();
    }
}

void Batch::fail(std::size_t count, const std::exception_ptr& failure) {
    for (; count > 0; --count, writes_.pop_front()) {
        writes_.front().done.fail(failure);
    }
}

WriteQueue::WriteQueue(std::function<void(Batch&)> commit_all)
    : commit_all_(std::move(commit_all)),
      thread_([this](const std::stop_token& stop) { serve(stop); }) {}

Task<> WriteQueue::add(const std::function<void(Writer&)>& transaction) {
    const Future<> done;
    {
        const std::lock_guard lock(mutex_);
        waiting_.writes_.push_back({&transaction, done});
        arrived_.notify_one();
    }
    co_await done.wait();
}

void WriteQueue::serve(const std::stop_token& stop) {
    // With SCHED_BATCH this thread waits its turn on busy cores, and so finds larger batches.
    const sched_param no_priority{};
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &no_priority);
    std::unique_lock lock(mutex_);
    while (arrived_.wait(lock, stop, [this] { return !waiting_.is_empty(); })) {
        auto batch = std::exchange(waiting_, {});
        lock.unlock();
        commit_all_(batch);
        lock.lock();
    }
}

}  // namespace hisp::store
