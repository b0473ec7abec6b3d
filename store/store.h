#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "base/cluster.h"
#include "base/task.h"

namespace hisp::store {

/// The longest key that LMDB takes. The PostgreSQL engine keeps to the same limit.
constexpr std::size_t longest_key = 511;

/// The keys from `from` up to, but without, `until`, compared as bytes.
struct Range {
    std::string from;
    std::string until;

    /// Returns the range of keys that begin with `prefix`, which must not be empty or end in 0xFF.
    static Range with_prefix(const std::string& prefix) {
        Range range{prefix, prefix};
        ++range.until.back();
        return range;
    }
};

enum class Order { Ascending, Descending };
enum class Scan { Continue, Stop };
enum class Extent { Any, MostlyOneAccess };

/// The callback of a scan. Its views are valid only during the call. It may read, but not write.
using Visitor = std::function<Scan(std::string_view key, std::string_view value)>;

/// One consistent view of the store.
class Reader {
public:
    virtual ~Reader() = default;
    virtual std::optional<std::string> get(std::string_view key) = 0;
    virtual void scan(const Range& range, Order order, const Visitor& visit) = 0;
};

class Writer : public Reader {
public:
    /// Stores `value` under `key`, which must have 1 to `longest_key` bytes.
    virtual void put(std::string_view key, std::string_view value) = 0;
    virtual void erase(std::string_view key) = 0;

    /// Returns a small number that no other writer has just now. A record that every writer would
    /// update is kept once for each shard, so that they do not conflict.
    virtual unsigned shard() const = 0;

    /// Registers an effect outside the store. It runs once, and only if the transaction commits.
    void after_commit(std::function<void()> effect) { effects_.push_back(std::move(effect)); }
    /// Passes `name` to the listener of Store::on_signal() once the transaction has committed.
    void signal(std::string name) { signals_.push_back(std::move(name)); }

private:
    friend class Store;

    std::vector<std::function<void()>> effects_;
    std::vector<std::string> signals_;
};

/// A transactional ordered key-value store.
///
/// A transaction is a function that may run more than once and on another thread, so it must have
/// no effect beyond the store and its result. If it throws, nothing it wrote is kept. It must not
/// begin another transaction.
class Store {
public:
    virtual ~Store() = default;

    template <class Function, class Result = std::invoke_result_t<Function, Reader&>>
    Result read(const Function& transaction, Extent extent = Extent::Any) {
        assert_off_the_event_loop();
        detail::TaskValue<Result> result;
        run_read([&](Reader& reader) { call(transaction, reader, result); }, extent);
        return result.take();
    }

    /// Runs a read transaction like read(), but faster if it makes only one access. If it makes
    /// more, it may be aborted and run again.
    auto read_one(const auto& transaction) { return read(transaction, Extent::MostlyOneAccess); }

    /// Runs a write transaction, and completes once its changes are on disk. After
    /// Reason::StoreUnavailable the changes may have been stored all the same.
    template <class Function, class Result = std::invoke_result_t<Function, Writer&>>
    Task<Result> write(Function transaction) {
        detail::TaskValue<Result> result;
        std::vector<std::function<void()>> effects;
        std::vector<std::string> signals;
        const std::function<void(Writer&)> erased = [&](Writer& writer) {
            writer.effects_.clear();
            writer.signals_.clear();
            call(transaction, writer, result);
            effects = std::move(writer.effects_);
            signals = std::move(writer.signals_);
        };
        co_await commit(erased);
        for (const auto& effect : effects) {
            effect();
        }
        announce(signals);
        co_return result.take();
    }

    /// Replaces the listener for Writer::signal(), or removes it if `listener` is null. Call it
    /// only while nothing is being written.
    void on_signal(std::function<void(const std::string& name)> listener) {
        signal_listener_ = std::move(listener);
    }

    virtual Cluster& cluster() = 0;

    /// Returns how many threads can wait in read() for another machine, and so are worth adding.
    virtual unsigned waiting_readers() const = 0;

    /// Returns how many writes of this process failed for a full disk or an unreachable database.
    std::uint64_t write_failures() const { return write_failures_; }

private:
    /// Throws on the event loop, because a store may stall and every socket would wait with it.
    static void assert_off_the_event_loop();

    Task<> commit(const std::function<void(Writer&)>& transaction);
    void announce(const std::vector<std::string>& signals) const;

    virtual void run_read(const std::function<void(Reader&)>& transaction, Extent extent) = 0;
    virtual Task<> run_write(const std::function<void(Writer&)>& transaction) = 0;

    template <class Result>
    static void call(const auto& transaction, auto& access, detail::TaskValue<Result>& result) {
        if constexpr (std::is_void_v<Result>) {
            transaction(access);
        } else {
            result.return_value(transaction(access));
        }
    }

    std::atomic<std::uint64_t> write_failures_ = 0;
    std::function<void(const std::string&)> signal_listener_;
};

}  // namespace hisp::store
