#pragma once

#include <deque>
#include <set>
#include <vector>

#include <libpq-fe.h>

#include "base/error.h"
#include "store/postgres_store.h"

namespace hisp::store::postgres {

/// Not a std::exception, so that it passes through a transaction's own handlers.
struct Failure {
    enum class Kind {
        /// With another transaction. Nothing is changed, and it may run again at once.
        Conflict,
        /// The connection is of no more use.
        Lost,
        /// The same, but trying another would only mean waiting again.
        Silent,
        Refused
    };

    Kind kind;
    Error error;
};

/// Values are in their binary form, which for bytea and text is their bytes.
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

/// A one-dimensional bytea[].
std::string as_array(const std::vector<std::string_view>& items);

struct Notification {
    std::string payload;
};

/// A session with the primary, in pipeline mode. All its functions throw Failure.
class Connection {
public:
    explicit Connection(const PostgresSettings& settings);
    Connection(const Connection&) = delete;
    Connection& operator=(const Connection&) = delete;
    ~Connection() = default;

    /// Only queues it. `sql` is a literal, and is prepared at its first use.
    void send(const char* sql, std::initializer_list<std::string_view> parameters = {});
    /// Sends all that is queued in one round trip, and gives the last result.
    Rows finish();
    Rows ask(const char* sql, std::initializer_list<std::string_view> parameters = {}) {
        send(sql, parameters);
        return finish();
    }
    /// Without a round trip, notices that the database has closed it.
    void require_open();
    /// Ends any transaction without waiting. It never throws.
    void roll_back();

    bool is_usable() const { return is_usable_; }
    /// Whether the last round trip drew a warning.
    bool was_warned() const { return was_warned_; }

    /// Waits until some come, `other` is readable, or `limit` has passed.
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
