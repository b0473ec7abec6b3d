#include "store/postgres_connection.h"

#include <algorithm>
#include <array>
#include <map>

#include <fmt/format.h>
#include <poll.h>

#include "base/text.h"
#include "base/unicode.h"

namespace hisp::store {
namespace {

using UrlOptions = std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>;

UrlOptions options_in(const std::string& url) {
    return {PQconninfoParse(url.c_str(), nullptr), PQconninfoFree};
}

bool stays_on_this_machine(const std::string& url) {
    const auto is_local = [](std::string_view host) {
        return host.empty() || host.starts_with('/') || host == "localhost" ||
               host == "127.0.0.1" || host == "::1";
    };
    // What the URL leaves out comes from the environment, and a service may name any host.
    std::map<std::string, std::string> values;
    for (const auto& options : {UrlOptions(PQconndefaults(), PQconninfoFree), options_in(url)}) {
        for (const auto* option = options.get(); option != nullptr && option->keyword != nullptr;
             ++option) {
            if (option->val != nullptr) {
                values[option->keyword] = option->val;
            }
        }
    }
    return values["service"].empty() && std::ranges::all_of(split(values["host"], ','), is_local) &&
           std::ranges::all_of(split(values["hostaddr"], ','), is_local);
}

void append_int32(std::string& bytes, std::size_t number) {
    for (const unsigned shift : {24U, 16U, 8U, 0U}) {
        bytes += static_cast<char>(number >> shift);
    }
}

Error database_is_away(std::string_view cause) {
    return Error(Reason::StoreUnavailable, "The database cannot be reached. Try again later.")
        .because(Error(Reason::StoreUnavailable, "The database cannot be reached: {}",
                       collapse_spaces(one_line(cause))));
}

}  // namespace

bool is_postgres_url(const std::string& text) {
    return (text.starts_with("postgresql://") || text.starts_with("postgres://")) &&
           options_in(text);
}

namespace postgres {

std::string as_array(const std::vector<std::string_view>& items) {
    constexpr std::size_t bytea = 17;
    std::string array;
    // The header gives the dimensions, a flag for nulls, the type, the length and the lower bound.
    for (const auto number : std::array<std::size_t, 5>{1, 0, bytea, items.size(), 1}) {
        append_int32(array, number);
    }
    for (const auto item : items) {
        append_int32(array, item.size());
        array += item;
    }
    return array;
}

Connection::Connection(const PostgresSettings& settings) : timeout_(settings.timeout) {
    // The URL comes last, as `dbname`, so it can override the other settings.
    const std::array keywords{"sslmode",
                              "target_session_attrs",
                              "connect_timeout",
                              "fallback_application_name",
                              "client_encoding",
                              "dbname",
                              static_cast<const char*>(nullptr)};
    const std::array values{stays_on_this_machine(settings.url) ? "prefer" : "verify-full",
                            "read-write",
                            "3",
                            "hisp",
                            "UTF8",
                            settings.url.c_str(),
                            static_cast<const char*>(nullptr)};
    handle_.reset(PQconnectdbParams(keywords.data(), values.data(), 1));
    if (PQstatus(handle_.get()) != CONNECTION_OK || PQsetnonblocking(handle_.get(), 1) != 0 ||
        PQenterPipelineMode(handle_.get()) != 1) {
        lose(Failure::Kind::Silent);
    }
    PQsetNoticeReceiver(
        handle_.get(),
        [](void* warned, const PGresult* notice) {
            const char* severity = PQresultErrorField(notice, PG_DIAG_SEVERITY_NONLOCALIZED);
            *static_cast<bool*>(warned) |=
                severity != nullptr && std::string_view(severity) == "WARNING";
        },
        &was_warned_);
    // A scan of the whole table would conflict with every other transaction.
    send("SET enable_seqscan = off");
    send("SET enable_bitmapscan = off");
    send("SET jit = off");
    send("SET plan_cache_mode = force_generic_plan");
    send("SET client_min_messages = warning");
    send(
        "SELECT set_config('synchronous_commit', 'on', false) "
        "WHERE current_setting('synchronous_commit') <> 'remote_apply'");
    if (!ask("SELECT current_setting('fsync')::boolean").is_true()) {
        throw Failure{
            Failure::Kind::Refused,
            Error(Reason::StoreFailure,
                  "The database has fsync off, and could lose what is acknowledged. Turn it on.")};
    }
}

void Connection::send(const char* sql, std::initializer_list<std::string_view> parameters) {
    const auto name = fmt::format("{}", fmt::ptr(sql));
    if (prepared_.insert(sql).second) {
        awaited_.push_back(sql);
        if (PQsendPrepare(handle_.get(), name.c_str(), sql, 0, nullptr) != 1) {
            lose();
        }
    }
    std::vector<const char*> values;
    std::vector<int> lengths;
    for (const auto parameter : parameters) {
        values.push_back(parameter.empty() ? "" : parameter.data());
        lengths.push_back(static_cast<int>(parameter.size()));
    }
    const std::vector<int> binary(values.size(), 1);
    awaited_.push_back(nullptr);
    if (PQsendQueryPrepared(handle_.get(), name.c_str(), static_cast<int>(values.size()),
                            values.data(), lengths.data(), binary.data(), 1) != 1) {
        lose();
    }
}

void Connection::require_open() {
    pollfd socket{PQsocket(handle_.get()), POLLRDHUP};
    if (poll(&socket, 1, 0) > 0) {
        lose();
    }
}

Rows Connection::finish() {
    was_warned_ = false;
    flush();
    Rows last;
    std::optional<Rows> refusal;
    while (awaited_syncs_ > 0) {
        auto result = next_result();
        const auto status = PQresultStatus(result.handle());
        if (status == PGRES_PIPELINE_SYNC) {
            --awaited_syncs_;
        } else if (result.handle() != nullptr && !awaited_.empty()) {
            if (status != PGRES_COMMAND_OK) {
                prepared_.erase(awaited_.front());
            }
            awaited_.pop_front();
            (status == PGRES_FATAL_ERROR && !refusal ? refusal.emplace() : last) =
                std::move(result);
        } else if (result.handle() != nullptr) {
            lose();
        }
    }
    if (refusal) {
        refuse(*refusal);
    }
    return last;
}

// ROLLBACK is sent unprepared, because a failed transaction would refuse to prepare it. It is not
// sent after a failed commit, where it would draw a warning.
void Connection::roll_back() {
    if (awaited_.empty() && PQtransactionStatus(handle_.get()) == PQTRANS_IDLE) {
        return;
    }
    try {
        awaited_.push_back(nullptr);
        if (!is_usable_ || PQsendQueryParams(handle_.get(), "ROLLBACK", 0, nullptr, nullptr,
                                             nullptr, nullptr, 0) != 1) {
            lose();
        }
        flush();
    } catch (const Failure&) {
        // The database rolls back a session that ends.
    }
}

std::vector<Notification> Connection::await_notifications(int other, Duration limit) {
    std::vector<Notification> found;
    const auto collect = [&] {
        using Handle = std::unique_ptr<PGnotify, decltype(&PQfreemem)>;
        while (const Handle one{PQnotifies(handle_.get()), PQfreemem}) {
            found.push_back({one->extra});
        }
    };
    collect();
    std::array<pollfd, 2> sources{{{PQsocket(handle_.get()), POLLIN}, {other, POLLIN}}};
    poll(sources.data(), sources.size(), found.empty() ? static_cast<int>(limit.count()) : 0);
    if (PQconsumeInput(handle_.get()) != 1) {
        lose();
    }
    collect();
    return found;
}

void Connection::flush() {
    ++awaited_syncs_;
    if (PQpipelineSync(handle_.get()) != 1) {
        lose();
    }
    for (int left = PQflush(handle_.get()); left != 0; left = PQflush(handle_.get())) {
        left > 0 ? await_socket(POLLIN | POLLOUT) : lose();
    }
}

void Connection::await_socket(short events) {
    pollfd socket{PQsocket(handle_.get()), events};
    if (socket.fd >= 0 && poll(&socket, 1, static_cast<int>(timeout_.count())) == 0) {
        lose(Failure::Kind::Silent);
    }
    if (PQconsumeInput(handle_.get()) != 1) {
        lose();
    }
}

Rows Connection::next_result() {
    while (PQisBusy(handle_.get()) != 0) {
        await_socket(POLLIN);
    }
    if (PQstatus(handle_.get()) != CONNECTION_OK) {
        lose();
    }
    return Rows(PQgetResult(handle_.get()));
}

void Connection::lose(Failure::Kind kind) {
    is_usable_ = false;
    const auto* cause = PQerrorMessage(handle_.get());
    throw Failure{
        kind,
        database_is_away(*cause != '\0'
                             ? cause
                             : "it has closed the connection, or is silent beyond store.timeout.")};
}

// The SQLSTATE codes are those of appendix A of the PostgreSQL manual.
void Connection::refuse(const Rows& result) {
    using enum Failure::Kind;
    const auto field = [&](int name) {
        const char* text = PQresultErrorField(result.handle(), name);
        return std::string_view(text != nullptr ? text : "");
    };
    const auto code = field(PG_DIAG_SQLSTATE);
    const auto words = one_line(field(PG_DIAG_MESSAGE_PRIMARY));
    if (code == "40001" || code == "40P01") {
        throw Failure{Conflict, Error(Reason::StoreUnavailable,
                                      "The database is too busy. Try again later.")};
    }
    if (code == "53100") {
        throw Failure{Refused, Error(Reason::StoreFull,
                                     "The disk of the database is full. Try again later.")};
    }
    // The database is shutting down or overloaded, or is no longer the primary.
    if (code.empty() || code.starts_with("08") || code.starts_with("53") ||
        code.starts_with("57") || code.starts_with("25")) {
        is_usable_ = false;
        throw Failure{Lost, database_is_away(words)};
    }
    throw Failure{Refused,
                  Error(Reason::StoreFailure, "The database has refused a statement ({}).", words)};
}

}  // namespace postgres
}  // namespace hisp::store
