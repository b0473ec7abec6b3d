#pragma once

#include <chrono>
#include <condition_variable>
#include <mutex>

#include "store/postgres_connection.h"

namespace hisp::store::postgres {

/// A pool of connections that are opened when needed. While the database is unreachable, one caller
/// at a time tries to connect, and the others are refused at once.
class Pool {
public:
    struct GiveBack {
        Pool* pool;
        void operator()(Connection* connection) const;
    };
    using Loan = std::unique_ptr<Connection, GiveBack>;

    /// `prepare` is called on each new connection.
    Pool(
        PostgresSettings settings, unsigned size,
        std::function<void(Connection&)> prepare = [](Connection&) {})
        : settings_(std::move(settings)), room_(size), prepare_(std::move(prepare)) {}

    Loan borrow();

    /// Drops the idle connections if `failure` is the loss of one, because they are
    /// likely lost too.
    void learn(const Failure& failure);

private:
    Loan connect(std::unique_lock<std::mutex>& lock);

    const PostgresSettings settings_;
    std::mutex mutex_;
    std::condition_variable changed_;
    std::vector<std::unique_ptr<Connection>> idle_;
    /// How many more connections may be lent out.
    unsigned room_;
    std::function<void(Connection&)> prepare_;
    /// The failure because of which the database is thought to be unreachable.
    std::optional<Failure> absence_;
    std::chrono::steady_clock::time_point next_try_;
};

}  // namespace hisp::store::postgres
