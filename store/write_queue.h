#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include "base/future.h"
#include "store/store.h"

namespace hisp::store {

/// An engine's own transaction, in which many of ours may run. It aborts unless committed.
class EngineTransaction : public Writer {
public:
    /// Grows with each attempted change.
    virtual std::size_t bytes_written() const = 0;
    virtual void commit() = 0;
};

/// Writes that have waited together.
class Batch {
public:
    bool is_empty() const { return writes_.empty(); }
    std::size_t size() const { return writes_.size(); }

    /// Commits some from the front, and tells their callers. That may be none, if one has failed
    /// half-way: it is left out of the next call. What is no std::exception passes through.
    void commit_some(EngineTransaction& engine, std::size_t at_most);
    void fail(std::size_t count, const std::exception_ptr& failure);

private:
    friend class WriteQueue;

    struct Write {
        const std::function<void(Writer&)>* transaction;
        Future<> done;
        std::exception_ptr failure;
        bool is_excluded = false;
    };

    std::deque<Write> writes_;
};

/// The one thread that writes.
class WriteQueue {
public:
    /// `commit_all` has to empty the batch.
    explicit WriteQueue(std::function<void(Batch&)> commit_all);

    Task<> add(const std::function<void(Writer&)>& transaction);

private:
    void serve(const std::stop_token& stop);

    std::function<void(Batch&)> commit_all_;
    std::mutex mutex_;
    std::condition_variable_any arrived_;
    Batch waiting_;
    std::jthread thread_;
};

}  // namespace hisp::store
