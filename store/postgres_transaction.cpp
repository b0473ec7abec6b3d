#include "store/postgres_transaction.h"

#include <algorithm>

#include "base/text.h"

namespace hisp::store::postgres {
namespace {

constexpr unsigned schema_version = 1;
constexpr std::size_t largest_known_value = 8192;
constexpr std::size_t most_known = 4096;

/// Many scans stop at their first key, so a scan begins with few rows.
constexpr std::size_t first_rows = 4;
constexpr std::size_t most_rows = 256;
constexpr std::size_t bytes_at_once = std::size_t{2} << 20U;

void create_schema(Connection& connection) {
    connection.send("BEGIN ISOLATION LEVEL READ COMMITTED");
    // The lock is for two servers that start at once. Its keys are "hisp" and an unused number.
    connection.send("SELECT pg_advisory_xact_lock(1751741296, -1)");
    connection.send("CREATE TABLE IF NOT EXISTS hisp_schema (version integer PRIMARY KEY)");
    connection.send(
        "CREATE TABLE IF NOT EXISTS hisp_records (key bytea PRIMARY KEY, value bytea NOT NULL) "
        "WITH (fillfactor = 90, autovacuum_vacuum_scale_factor = 0.02)");
    // Compression is turned off, because encrypted values cannot be compressed.
    connection.send("ALTER TABLE hisp_records ALTER value SET STORAGE EXTERNAL");
    connection.send("INSERT INTO hisp_schema VALUES ($1::text::integer) ON CONFLICT DO NOTHING",
                    {std::to_string(schema_version)});
    connection.ask("COMMIT");
}

}  // namespace

void require_schema(Connection& connection) {
    if (connection.ask("SELECT to_regclass('hisp_schema') IS NULL").is_true()) {
        create_schema(connection);
    }
    const auto found = connection.ask("SELECT max(version)::text FROM hisp_schema");
    if (parse_unsigned(found.at(0)) != schema_version) {
        throw Failure{
            Failure::Kind::Refused,
            Error(Reason::StoreTooNew,
                  "The database has schema {}, and this hisp reads up to {}. Upgrade hisp.",
                  found.at(0), schema_version)};
    }
}

Transaction::Transaction(Connection& connection, Access access, unsigned shard)
    : connection_(connection), access_(access), shard_(shard) {}

Transaction::~Transaction() {
    if (has_begun_) {
        connection_.roll_back();
    }
}

std::optional<std::string> Transaction::get(std::string_view key) {
    for (const auto* values : {&unsent_, &known_}) {
        if (const auto found = values->find(key); found != values->end()) {
            return found->second;
        }
    }
    const auto rows = ask("SELECT value FROM hisp_records WHERE key = $1", {key});
    auto value = rows.size() > 0 ? std::optional<std::string>(rows.at(0)) : std::nullopt;
    if (known_.size() < most_known && (!value || value->size() <= largest_known_value)) {
        known_.emplace(key, value);
    }
    return value;
}

void Transaction::scan(const Range& range, Order order, const Visitor& visit) {
    if (const auto next = unsent_.lower_bound(range.from);
        next != unsent_.end() && next->first < range.until) {
        send_changes();
    }
    const auto* sql = order == Order::Ascending
                          ? "SELECT key, value FROM hisp_records WHERE key >= $1 AND key < $2 "
                            "ORDER BY key LIMIT $3::text::bigint"
                          : "SELECT key, value FROM hisp_records WHERE key >= $1 AND key < $2 "
                            "ORDER BY key DESC LIMIT $3::text::bigint";
    auto rest = range;
    for (auto limit = first_rows;;) {
        const auto rows = ask(sql, {rest.from, rest.until, std::to_string(limit)});
        std::size_t bytes = 1;
        for (int row = 0; row < rows.size(); ++row) {
            if (visit(rows.at(row), rows.at(row, 1)) == Scan::Stop) {
                return;
            }
            bytes += rows.at(row, 1).size();
        }
        if (std::cmp_less(rows.size(), limit)) {
            return;
        }
        const std::string last(rows.at(rows.size() - 1));
        order == Order::Ascending ? rest.from = last + '\0' : rest.until = last;
        limit =
            std::clamp(limit * bytes_at_once / bytes, first_rows, std::min(8 * limit, most_rows));
    }
}

void Transaction::put(std::string_view key, std::string_view value) {
    if (key.empty() || key.size() > longest_key) {
        throw Error(Reason::StoreFailure, "A key of {} bytes cannot be stored.", key.size());
    }
    change(key, std::string(value));
}

void Transaction::erase(std::string_view key) {
    change(key, std::nullopt);
}

void Transaction::change(std::string_view key, std::optional<std::string> value) {
    bytes_written_ += 1 + key.size() + (value ? value->size() : 0);
    unsent_.insert_or_assign(std::string(key), std::move(value));
}

void Transaction::commit() {
    send_changes();
    // A transaction without changes may have read a commit that no standby has yet. Writing to the
    // WAL makes it wait for the standby too.
    if (bytes_written_ == 0) {
        send("SELECT pg_logical_emit_message(true, 'hisp', '')", {});
    }
    const auto in_doubt = [](const Error& cause) {
        return Failure{Failure::Kind::Silent,
                       Error(Reason::StoreUnavailable,
                             "The database has not confirmed it, though it may have stored it. "
                             "Repeat the same request later.")
                           .because(cause)};
    };
    try {
        ask("COMMIT", {});
    } catch (const Failure& failure) {
        throw connection_.is_usable() ? failure : in_doubt(failure.error);
    }
    has_begun_ = false;
    // A wait for the standby that is cancelled ends in success, with a warning.
    if (connection_.was_warned()) {
        throw in_doubt(Error(Reason::StoreUnavailable,
                             "The database has committed with a warning. See its log."));
    }
}

// LOCK takes no snapshot, so the transaction sees the commits of the writers that it waited for.
void Transaction::send(const char* sql, std::initializer_list<std::string_view> parameters) {
    if (access_ == Access::ReadOnce) {
        if (has_answered_) {
            throw SecondStatement();
        }
    } else if (!std::exchange(has_begun_, true)) {
        if (access_ == Access::Read) {
            connection_.send("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY");
        } else {
            connection_.send("BEGIN ISOLATION LEVEL SERIALIZABLE");
            connection_.send(access_ == Access::Write ? "LOCK hisp_schema IN ROW SHARE MODE"
                                                      : "LOCK hisp_schema IN EXCLUSIVE MODE");
        }
    }
    connection_.send(sql, parameters);
}

Rows Transaction::ask(const char* sql, std::initializer_list<std::string_view> parameters) {
    send(sql, parameters);
    auto rows = connection_.finish();
    has_answered_ = true;
    return rows;
}

void Transaction::send_changes() {
    std::vector<std::string_view> erased;
    std::vector<std::string_view> keys;
    std::vector<std::string_view> values;
    std::size_t bytes = 0;
    const auto insert = [&] {
        if (!keys.empty()) {
            send(
                "INSERT INTO hisp_records SELECT * FROM unnest($1::bytea[], $2::bytea[]) "
                "ON CONFLICT (key) DO UPDATE SET value = excluded.value",
                {as_array(std::exchange(keys, {})), as_array(std::exchange(values, {}))});
        }
        bytes = 0;
    };
    for (const auto& [key, value] : unsent_) {
        (value ? keys : erased).emplace_back(key);
        if (value) {
            values.emplace_back(*value);
            bytes += value->size();
        }
        known_.erase(key);
        // Each statement shows the other servers that this one is slow, and has not stalled.
        if (bytes >= bytes_at_once) {
            insert();
        }
    }
    insert();
    if (!erased.empty()) {
        send("DELETE FROM hisp_records WHERE key = ANY ($1::bytea[])", {as_array(erased)});
    }
    unsent_.clear();
}

}  // namespace hisp::store::postgres
