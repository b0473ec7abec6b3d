#pragma once

#include <deque>
#include <set>
#include <vector>

#include <libpq-fe.h>

#include "base/error.h"
#include "store/postgres_store.h"

namespace hisp::store::postgres {

/// A failure of the database. It is not a std::exception, so that it passes through a
/// transaction's own handlers.
struct Failure {
    enum class Kind {
        /// The transaction conflicted with another. Nothing has changed, and it may run
        /// again at once.
        Conflict,
        /// The connection is unusable, but a new one may work.
        Lost,
        /// The database does not answer, so trying a new connection would only mean waiting again.
        Silent,
        Refused
    };

    Kind kind;
    Error error;
};

/// The result of a query. Values are in binary form, which for bytea and text is their bytes.
class Rows {
public:
    explicit Rows(PGresult* result = nullptr) : result_(result, PQclear) {}

    int size() const { return PQntuples(result_.get()); }
    std::string_view at(int row, int column = 0) const {
        return {PQgetvalue(result_.get(), row, column),
                static_cast<std::size_t>(PQgetlength(result_.get(), row, column))};
    }
    bool is_true() const { return at(0) == "\1"; }
    const PGresult* handle() const { return result_.get(); }

private:
    std::unique_ptr<PGresult, decltype(&PQclear)> result_;
};

/// Encodes `items` as a one-dimensional bytea[] in PostgreSQL's binary form.
std::string as_array(const std::vector<std::string_view>& items);

struct Notification {
    std::string payload;
};

/// A session with the primary, in pipeline mode. It reports every error by throwing Failure.
class Connection {
public:
    explicit Connection(const PostgresSettings& settings);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection() = default;

    /// Queues a statement for finish(). `sql` must be a literal, and is prepared at its first use.
    void send(const char* sql, std::initializer_list<std::string_view> parameters = {});
    /// Sends all queued statements in one round trip, and returns the last result.
    Rows finish();
    Rows ask(const char* sql, std::initializer_list<std::string_view> parameters = {}) {
        send(sql, parameters);
        return finish();
    }
    /// Throws if the database has closed the connection. It needs no round trip.
    void require_open();
    /// Rolls back any open transaction without waiting. It never throws.
    void roll_back();

    bool is_usable() const { return is_usable_; }
    /// Whether the last round trip drew a warning.
    bool was_warned() const { return was_warned_; }

    /// Waits until notifications arrive, the descriptor `other` is readable, or `limit` has passed.
    std::vector<Notification> await_notifications(int other, Duration limit);

private:
    void flush();
    void await_socket(short events);
    Rows next_result();
    [[noreturn]] void lose(Failure::Kind kind = Failure::Kind::Lost);
    [[noreturn]] void refuse(const Rows& result);

    std::unique_ptr<PGconn, decltype(&PQfinish)> handle_{nullptr, PQfinish};
    Duration timeout_;
    bool is_usable_ = true;
    bool was_warned_ = false;
    std::set<const char*> prepared_;
    /// For each result that is due: the statement that it prepares, or null.
    std::deque<const char*> awaited_;
    int awaited_syncs_ = 0;
};

}  // namespace hisp::store::postgres
