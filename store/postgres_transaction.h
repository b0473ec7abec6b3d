#pragma once

#include <map>

#include "store/postgres_connection.h"
#include "store/write_queue.h"

namespace hisp::store::postgres {

/// Creates the tables if there are none, and refuses newer ones.
void require_schema(Connection& connection);

/// A PostgreSQL transaction. It buffers changes until a scan or the commit needs them sent.
class Transaction final : public EngineTransaction {
public:
    /// The exception for a second statement under Access::ReadOnce.
    struct SecondStatement {};

    enum class Access {
        /// A read of a single statement, which needs no BEGIN and no second round trip to end it.
        ReadOnce,
        Read,
        Write,
        /// A write that makes other writers wait, so that it cannot meet a conflict.
        WriteAlone
    };

    Transaction(Connection& connection, Access access, unsigned shard = 0);
    Transaction(const Transaction&) = delete;
    Transaction& operator=(const Transaction&) = delete;
    ~Transaction() override;

    std::optional<std::string> get(std::string_view key) override;
    void scan(const Range& range, Order order, const Visitor& visit) override;
    void put(std::string_view key, std::string_view value) override;
    void erase(std::string_view key) override;
    unsigned shard() const override { return shard_; }

    std::size_t bytes_written() const override { return bytes_written_; }
    /// Commits. If the outcome is unknown, the Failure is never of the kind Lost, so it
    /// is not retried.
    void commit() override;

    /// Whether the database has returned any result in this transaction.
    bool has_answered() const { return has_answered_; }

private:
    using Values = std::map<std::string, std::optional<std::string>, std::less<>>;

    void send(const char* sql, std::initializer_list<std::string_view> parameters);
    Rows ask(const char* sql, std::initializer_list<std::string_view> parameters);
    void change(std::string_view key, std::optional<std::string> value);
    void send_changes();

    Connection& connection_;
    Access access_;
    unsigned shard_;
    bool has_begun_ = false;
    bool has_answered_ = false;
    Values unsent_;
    /// A cache of the small values that this transaction has read.
    Values known_;
    std::size_t bytes_written_ = 0;
};

}  // namespace hisp::store::postgres
