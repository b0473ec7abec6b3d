#include "store/lmdb_environment.h"

#include <cerrno>
#include <mutex>

#include "base/error.h"

namespace hisp::store {
namespace {

constexpr std::size_t first_map_size = std::size_t{64} << 20U;
constexpr unsigned max_readers = 1024;

void check(int status) {
    if (status == MDB_MAP_FULL) {
        throw MapFull();
    }
    // LMDB reports a write that a full disk has cut short as EIO, so the two cannot be told apart.
    if (status == ENOSPC || status == EDQUOT || status == EFBIG || status == EIO ||
        status == EROFS) {
        throw Error(Reason::StoreFull,
                    "The disk of the store is full or failing ({}). Try again later.",
                    mdb_strerror(status));
    }
    if (status != MDB_SUCCESS) {
        throw Error(Reason::StoreFailure, "The store failed ({}). Check its disk and permissions.",
                    mdb_strerror(status));
    }
}

MDB_val to_value(std::string_view bytes) {
    return {bytes.size(), const_cast<char*>(bytes.data())};
}

std::string_view to_view(const MDB_val& value) {
    return {static_cast<const char*>(value.mv_data), value.mv_size};
}

class Cursor {
public:
    Cursor(MDB_txn* transaction, MDB_dbi database) {
        MDB_cursor* opened = nullptr;
        check(mdb_cursor_open(transaction, database, &opened));
        handle_.reset(opened);
    }

    bool move(MDB_cursor_op operation) {
        const int status = mdb_cursor_get(handle_.get(), &key_, &value_, operation);
        if (status != MDB_NOTFOUND) {
            check(status);
        }
        return status == MDB_SUCCESS;
    }

    bool seek(std::string_view least_key) {
        key_ = to_value(least_key);
        return move(least_key.empty() ? MDB_FIRST : MDB_SET_RANGE);
    }

    std::string_view key() const { return to_view(key_); }
    std::string_view value() const { return to_view(value_); }

private:
    std::unique_ptr<MDB_cursor, decltype(&mdb_cursor_close)> handle_{nullptr, mdb_cursor_close};
    MDB_val key_{};
    MDB_val value_{};
};

}  // namespace

LmdbEnvironment::LmdbEnvironment(std::filesystem::path directory)
    : directory_(std::move(directory)) {
    open();
}

void LmdbEnvironment::open() {
    MDB_env* created = nullptr;
    check(mdb_env_create(&created));
    decltype(handle_) opened(created, mdb_env_close);
    check(mdb_env_set_maxreaders(created, max_readers));
    check(mdb_env_set_mapsize(created, first_map_size));
    check(mdb_env_open(created, directory_.c_str(), MDB_NOTLS, 0600));

    handle_ = std::move(opened);
}

void LmdbEnvironment::reopen() {
    const std::unique_lock lock(mapping_);
    handle_.reset();
    open();
}

void LmdbEnvironment::clear_dead_readers() {
    const std::shared_lock lock(mapping_);
    if (handle_) {
        // Errors are ignored: the commit that follows would fail too, and has a caller to tell.
        mdb_reader_check(handle_.get(), nullptr);
    }
}

void LmdbEnvironment::grow() {
    MDB_envinfo info{};
    {
        const std::shared_lock lock(mapping_);
        if (handle_) {
            check(mdb_env_info(handle_.get(), &info));
        }
    }
    remap(2 * info.me_mapsize);
}

void LmdbEnvironment::remap(std::size_t size) {
    const std::unique_lock lock(mapping_);
    if (!handle_) {
        return;
    }
    // LMDB has dropped the old map by the time it fails, and cannot go on without one.
    if (const int status = mdb_env_set_mapsize(handle_.get(), size); status != MDB_SUCCESS) {
        fmt::print(stderr, "hisp: cannot map the store ({}). Allow more address space.\n",
                   mdb_strerror(status));
        std::_Exit(1);
    }
}

LmdbTransaction::LmdbTransaction(LmdbEnvironment& environment, Access access)
    : mapping_(environment.mapping_) {
    const unsigned flags = access == Access::Read ? MDB_RDONLY : 0;
    MDB_txn* begun = nullptr;
    const auto begin = [&] {
        return environment.handle_
                   ? mdb_txn_begin(environment.handle_.get(), nullptr, flags, &begun)
                   : MDB_PANIC;
    };
    int status = begin();
    for (; status == MDB_MAP_RESIZED || status == MDB_PANIC; status = begin()) {
        mapping_.unlock();
        status == MDB_PANIC ? environment.reopen() : environment.remap(0);
        mapping_.lock();
    }
    check(status);
    handle_.reset(begun);
    check(mdb_dbi_open(begun, nullptr, 0, &database_));
}

std::optional<std::string> LmdbTransaction::get(std::string_view key) {
    auto wanted = to_value(key);
    MDB_val value{};
    const int status = mdb_get(handle_.get(), database_, &wanted, &value);
    if (status == MDB_NOTFOUND) {
        return std::nullopt;
    }
    check(status);
    return std::string(to_view(value));
}

void LmdbTransaction::scan(const Range& range, Order order, const Visitor& visit) {
    Cursor cursor(handle_.get(), database_);
    const bool ascending = order == Order::Ascending;
    bool found = ascending ? cursor.seek(range.from)
                           : cursor.move(cursor.seek(range.until) ? MDB_PREV : MDB_LAST);
    while (found && cursor.key() >= range.from && cursor.key() < range.until &&
           visit(cursor.key(), cursor.value()) == Scan::Continue) {
        found = cursor.move(ascending ? MDB_NEXT : MDB_PREV);
    }
}

void LmdbTransaction::put(std::string_view key, std::string_view value) {
    bytes_written_ += 1 + key.size() + value.size();
    auto stored_key = to_value(key);
    auto stored_value = to_value(value);
    check(mdb_put(handle_.get(), database_, &stored_key, &stored_value, 0));
}

void LmdbTransaction::erase(std::string_view key) {
    bytes_written_ += 1 + key.size();
    auto stored_key = to_value(key);
    if (const int status = mdb_del(handle_.get(), database_, &stored_key, nullptr);
        status != MDB_NOTFOUND) {
        check(status);
    }
}

void LmdbTransaction::commit() {
    check(mdb_txn_commit(handle_.release()));
}

}  // namespace hisp::store
