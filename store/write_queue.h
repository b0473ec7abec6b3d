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
    /// Returns a count of bytes that grows with each attempted change.
    virtual std::size_t bytes_written() const = 0;
    virtual void commit() = 0;
};

/// Writes that were queued together, and are committed together where possible.
class Batch {
public:
    bool is_empty() const { return writes_.empty(); }
    std::size_t size() const { return writes_.size(); }

    /// Runs and commits up to `at_most` writes from the front, and tells their callers. If a write
    /// throws after changing something, nothing is committed and the next call skips that write. An
    /// exception that is not a std::exception passes through.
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

/// The queue of write transactions, with the one thread that commits them in batches.
class WriteQueue {
public:
    /// `commit_all` is called with each batch, and has to empty it.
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
