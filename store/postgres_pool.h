#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "store/postgres_connection.h"

namespace hisp::store::postgres {

/// Connections that are made when needed. While the database is away, one caller at a time waits
/// to find out if it still is, and the others are refused at once.
class Pool {
public:
    struct GiveBack {
        Pool* pool;
        void operator()(Connection* connection) const;
    };
    using Loan = std::unique_ptr<Connection, GiveBack>;

    /// `prepare` is given each new connection.
    Pool(
        PostgresSettings settings, unsigned size,
        std::function<void(Connection&)> prepare = [](Connection&) {})
        : settings_(std::move(settings)), room_(size), prepare_(std::move(prepare)) {}

    Loan borrow();

    /// After the loss of one connection, the others are likely to be lost too.
    void learn(const Failure& failure);

private:
    Loan connect(std::unique_lock<std::mutex>& lock);

    const PostgresSettings settings_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<std::unique_ptr<Connection>> idle_;
    /// For further loans.
    unsigned room_;
    std::function<void(Connection&)> prepare_;
    /// Why the database is thought to be away.
    std::optional<Failure> absence_;
    std::chrono::steady_clock::time_point next_try_;
};

}  // namespace hisp::store::postgres
