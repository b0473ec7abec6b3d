#include "store/lmdb_store.h"

#include <chrono>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include <pthread.h>

#include "base/future.h"
#include "store/lmdb_environment.h"

namespace hisp::store {
namespace {

// LMDB holds a transaction's pages in memory until the commit.
constexpr std::size_t batch_bytes = std::size_t{8} << 20U;

struct PendingWrite {
    const std::function<void(Writer&)>* transaction;
    Future<> done;
    std::exception_ptr failure;
    /// It failed half-way, and is left out when the others run again.
    bool excluded = false;
};

using Batch = std::deque<PendingWrite>;

class LmdbStore final : public Store {
public:
    explicit LmdbStore(const std::filesystem::path& directory)
        : environment_(directory), thread_([this](const std::stop_token& stop) { serve(stop); }) {}

private:
    void run_read(const std::function<void(Reader&)>& transaction) override {
        LmdbTransaction reader(environment_, LmdbTransaction::Access::Read);
        transaction(reader);
    }

    Task<> run_write(const std::function<void(Writer&)>& transaction) override {
        const Future<> done;
        {
            const std::lock_guard lock(mutex_);
            waiting_.push_back({&transaction, done});
            arrived_.notify_one();
        }
        co_await done.wait();
    }

    void serve(const std::stop_token& stop) {
        // On busy cores this thread then waits its turn, and finds a batch, not a single write.
        const sched_param no_priority{};
        pthread_setschedparam(pthread_self(), SCHED_BATCH, &no_priority);
        std::chrono::steady_clock::time_point next_clearing;
        std::unique_lock lock(mutex_);
        while (arrived_.wait(lock, stop, [this] { return !waiting_.empty(); })) {
            Batch batch = std::exchange(waiting_, {});
            lock.unlock();
            if (const auto now = std::chrono::steady_clock::now(); now >= next_clearing) {
                environment_.clear_dead_readers();
                next_clearing = now + std::chrono::seconds(1);
            }
            commit_all(batch);
            lock.lock();
        }
    }

    void commit_all(Batch& batch) {
        std::size_t at_most = batch.size();
        while (!batch.empty()) {
            std::size_t finished = 0;
            try {
                finished = commit_some(batch, at_most);
            } catch (const MapFull&) {
                environment_.grow();
            } catch (...) {
                // One write that the disk cannot take must not fail the others.
                if (std::exchange(at_most, 1) == 1) {
                    batch.front().failure = std::current_exception();
                    finished = 1;
                }
            }
            for (; finished > 0; --finished, batch.pop_front()) {
                auto& write = batch.front();
                write.failure ? write.done.fail(write.failure) : write.done.set();
            }
        }
    }

    /// How many writes from the front are finished; none if it has to be called again.
    std::size_t commit_some(Batch& batch, std::size_t at_most) {
        LmdbTransaction writer(environment_, LmdbTransaction::Access::Write);
        std::size_t count = 0;
        while (count < std::min(batch.size(), at_most) && writer.bytes_written() < batch_bytes) {
            auto& write = batch[count++];
            const auto written_before = writer.bytes_written();
            try {
                if (!write.excluded) {
                    write.failure = nullptr;
                    (*write.transaction)(writer);
                }
            } catch (const std::exception&) {
                write.failure = std::current_exception();
                write.excluded = writer.bytes_written() != written_before;
                if (write.excluded) {
                    return 0;
                }
            }
        }
        writer.commit();
        return count;
    }

    LmdbEnvironment environment_;
    std::mutex mutex_;
    std::condition_variable_any arrived_;
    Batch waiting_;
    std::jthread thread_;
};

}  // namespace

std::unique_ptr<Store> open_lmdb(const std::filesystem::path& directory) {
    return std::make_unique<LmdbStore>(directory);
}

}  // namespace hisp::store
