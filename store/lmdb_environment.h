#pragma once

#include <filesystem>
#include <memory>
#include <shared_mutex>

#include <lmdb.h>

#include "store/write_queue.h"

namespace hisp::store {

/// The signal that LMDB's map is full. It is not a std::exception, so that it passes through a
/// transaction's own handlers.
struct MapFull {};

class LmdbEnvironment {
public:
    explicit LmdbEnvironment(std::filesystem::path directory);

    /// Doubles the map. The caller must not be inside a transaction.
    void grow();
    /// Frees the reader slots of killed processes, which would keep old pages from being reused.
    void clear_dead_readers();

private:
    friend class LmdbTransaction;

    void open();
    /// Closes and reopens the environment. After the last page of a commit has failed, LMDB refuses
    /// all work until then.
    void reopen();
    /// Sets the size of the map. Zero adopts the size that another process has set.
    void remap(std::size_t size);

    std::filesystem::path directory_;
    /// The LMDB environment, which is null while it cannot be opened.
    std::unique_ptr<MDB_env, decltype(&mdb_env_close)> handle_{nullptr, mdb_env_close};
    /// Transactions share this lock, because LMDB may only remap while this process has none.
    std::shared_mutex mapping_;
};

class LmdbTransaction final : public EngineTransaction {
public:
    enum class Access { Read, Write };

    LmdbTransaction(LmdbEnvironment& environment, Access access);

    std::optional<std::string> get(std::string_view key) override;
    void scan(const Range& range, Order order, const Visitor& visit) override;
    void put(std::string_view key, std::string_view value) override;
    void erase(std::string_view key) override;

    unsigned shard() const override { return 0; }
    std::size_t bytes_written() const override { return bytes_written_; }
    void commit() override;

private:
    std::shared_lock<std::shared_mutex> mapping_;
    std::unique_ptr<MDB_txn, decltype(&mdb_txn_abort)> handle_{nullptr, mdb_txn_abort};
    MDB_dbi database_ = 0;
    std::size_t bytes_written_ = 0;
};

}  // namespace hisp::store
