#include "store/postgres_cluster.h"

#include <poll.h>
#include <sys/eventfd.h>

#include "base/base64.h"
#include "base/crypto.h"
#include "base/log.h"
#include "base/text.h"

// The first key of each advisory lock is "hisp" in ASCII, plus 0 for admission to the cluster, 1
// for a server's name, 2 for leadership and 3 for a shard.
namespace hisp::store::postgres {
namespace {

using namespace std::chrono_literals;
using std::chrono::steady_clock;

constexpr Duration look_interval = 500ms;
/// How long the last view of the cluster is believed. It is well below the 10 seconds after which
/// the database ends a silent session.
constexpr Duration view_life = 5s;
/// How long a server must be missing to count as gone. After a restart of the database, the servers
/// do not all come back at once.
constexpr Duration grace = 3s;
/// The size of a payload's piece before base64, since NOTIFY takes less than 8,000 bytes.
constexpr std::size_t piece_bytes = 5400;
constexpr std::size_t most_outgoing_bytes = std::size_t{64} << 20U;

}  // namespace

unsigned claim_shard(Connection& connection) {
    unsigned shard = 0;
    while (!connection
                .ask("SELECT pg_try_advisory_lock(1751741299, $1::text::integer)",
                     {std::to_string(shard)})
                .is_true()) {
        ++shard;
    }
    return shard;
}

SessionCluster::SessionCluster(PostgresSettings settings)
    : settings_(std::move(settings)),
      name_(to_hex(random_bytes(4))),
      alarm_(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK)) {}

SessionCluster::~SessionCluster() {
    thread_.request_stop();
    wake();
}

void SessionCluster::join(Sharing sharing) {
    sharing_ = sharing;
    try {
        connect();
    } catch (const Failure& failure) {
        throw Error(failure.error.root_cause());
    }
    thread_ = std::jthread([this](const std::stop_token& stop) { attend(stop); });
}

bool SessionCluster::has_left(const std::string& other) {
    const std::lock_guard lock(mutex_);
    return other != name_ && !present_.contains(other) &&
           looked_ >= missed_since_.try_emplace(other, steady_clock::now()).first->second + grace;
}

Cluster::Term SessionCluster::term() {
    const std::lock_guard lock(mutex_);
    return steady_clock::now() < looked_ + view_life ? term_ : Term();
}

void SessionCluster::tell(const std::string& recipient, std::string_view topic,
                          std::string payload) {
    const std::lock_guard lock(mutex_);
    outgoing_bytes_ += payload.size();
    if (outgoing_bytes_ <= most_outgoing_bytes) {
        outbox_.push_back({recipient, std::string(topic), std::move(payload)});
    }
    wake();
}

void SessionCluster::listen(std::string_view topic, Listener listener) {
    const std::lock_guard lock(listeners_mutex_);
    listeners_[std::string(topic)] = std::move(listener);
}

void SessionCluster::wake() const {
    eventfd_write(alarm_.get(), 1);
}

void SessionCluster::attend(const std::stop_token& stop) {
    auto next_look = steady_clock::now();
    for (bool is_last_round = false; !is_last_round;) {
        eventfd_t wakings = 0;
        eventfd_read(alarm_.get(), &wakings);
        is_last_round = stop.stop_requested();
        try {
            if (!connection_ && !is_last_round) {
                connect();
                log::info("The database is back.");
            }
            if (connection_) {
                send_outbox();
            }
            if (is_last_round) {
                return;
            }
            if (steady_clock::now() >= next_look) {
                refresh_members();
                end_stalled_sessions();
                next_look = steady_clock::now() + look_interval;
            }
            for (const auto& notification :
                 connection_.value().await_notifications(alarm_.get(), look_interval)) {
                take(notification);
            }
        } catch (const Failure& failure) {
            if (const std::lock_guard lock(mutex_); std::exchange(looked_, {}) != Moment()) {
                log::error("{}", failure.error.root_cause().detail());
            }
            connection_.reset();
            std::this_thread::sleep_for(look_interval / 2);
        }
    }
}

void SessionCluster::connect() {
    auto& connection = connection_.emplace(settings_);
    ++sessions_;
    unfinished_.clear();
    const bool is_let_in =
        connection
            .ask(sharing_ == Sharing::Alone ? "SELECT pg_try_advisory_lock(1751741296, 0)"
                                            : "SELECT pg_try_advisory_lock_shared(1751741296, 0)")
            .is_true();
    if (!is_let_in) {
        throw Failure{Failure::Kind::Refused,
                      Error(Reason::AlreadyExists, "{} is using the database. Stop it first.",
                            sharing_ == Sharing::Alone ? "A `hisp serve` or another copy"
                                                       : "`hisp store copy`")};
    }
    connection.send("SET idle_session_timeout = '10s'");
    connection.send("SET tcp_user_timeout = '10s'");
    // A notification is not worth a wait for the disk or for a standby.
    connection.send("SET synchronous_commit = off");
    connection.send("LISTEN hisp");
    connection.ask(
        "SELECT pg_advisory_lock_shared(1751741297, ('x' || $1::text)::bit(32)::integer)", {name_});
    {
        const std::lock_guard lock(mutex_);
        missed_since_.clear();
        // Payloads queued without a session are dropped: their senders have seen a failure by now.
        outbox_.clear();
        outgoing_bytes_ = 0;
    }
    refresh_members();
}

void SessionCluster::refresh_members() {
    const auto asked = steady_clock::now();
    auto& connection = connection_.value();
    if (term().leader != name_) {
        connection.send("SELECT pg_try_advisory_lock(1751741298, 0)");
    }
    const auto rows = connection.ask(
        "SELECT lpad(to_hex(max(objid::bigint) FILTER (WHERE classid = 1751741297)), 8, '0'), "
        "bool_or(classid = 1751741298), pid::text FROM pg_locks "
        "WHERE locktype = 'advisory' AND granted AND classid IN (1751741297, 1751741298) "
        "AND database = (SELECT oid FROM pg_database WHERE datname = current_database()) GROUP BY "
        "pid");
    const std::lock_guard lock(mutex_);
    looked_ = asked;
    term_ = {};
    present_.clear();
    for (int row = 0; row < rows.size(); ++row) {
        const std::string other(rows.at(row));
        present_.insert(other);
        missed_since_.erase(other);
        if (rows.at(row, 1) == "\1") {
            term_ = {other, fmt::format("{} {}", rows.at(row, 2), sessions_)};
        }
    }
}

// The database arms its idle time-outs only between pipelines, so a client that is cut off in the
// middle of one would keep its locks for good. Only sessions with a lock of ours are touched.
void SessionCluster::end_stalled_sessions() {
    const auto ended = connection_.value().ask(
        "SELECT pg_terminate_backend(pid) FROM pg_stat_activity "
        "WHERE datname = current_database() AND usename = current_user AND state <> 'idle' "
        "AND wait_event IN ('ClientRead', 'ClientWrite') "
        "AND state_change < clock_timestamp() - interval '10s' "
        "AND pid IN (SELECT pid FROM pg_locks WHERE locktype = 'advisory' "
        "AND classid BETWEEN 1751741296 AND 1751741299)");
    if (ended.size() > 0) {
        log::warning("Ended {} session(s) of the database whose client had stalled.", ended.size());
    }
}

// Each notification has a number, because PostgreSQL merges equal ones within a transaction.
void SessionCluster::send_outbox() {
    std::unique_lock lock(mutex_);
    const auto outbox = std::exchange(outbox_, {});
    const bool has_overflowed = std::exchange(outgoing_bytes_, 0) > most_outgoing_bytes;
    lock.unlock();
    if (has_overflowed) {
        // Reconnecting changes this server's term, and every server's if this one is the leader.
        // That is the sign that payloads have been lost.
        throw Failure{Failure::Kind::Lost,
                      Error(Reason::StoreUnavailable,
                            "The database takes news for other servers too slowly.")};
    }
    std::size_t number = 0;
    for (const auto& [recipient, topic, payload] : outbox) {
        for (std::size_t at = 0; at == 0 || at < payload.size(); at += piece_bytes) {
            const auto text = fmt::format("{} {} {} {} {}", number++, name_,
                                          recipient.empty() ? "all" : recipient,
                                          at + piece_bytes < payload.size() ? "..." : topic,
                                          base64_encode(payload.substr(at, piece_bytes)));
            connection_.value().send("SELECT pg_notify('hisp', $1)", {text});
        }
    }
    if (number > 0) {
        connection_.value().finish();
    }
}

void SessionCluster::take(const Notification& notification) {
    const auto words = split(notification.payload, ' ');
    if (words.size() != 5 || words[1] == name_ || (words[2] != "all" && words[2] != name_)) {
        return;
    }
    const std::string sender(words[1]);
    unfinished_[sender] += base64_decode(words[4]).value_or("");
    if (words[3] == "...") {
        return;
    }
    const auto payload = std::move(unfinished_.extract(sender).mapped());
    const std::lock_guard lock(listeners_mutex_);
    if (const auto found = listeners_.find(words[3]); found != listeners_.end() && found->second) {
        try {
            found->second(sender, payload);
        } catch (const std::exception& failure) {
            log::error("News from another server is unusable. {}", failure.what());
        }
    }
}

}  // namespace hisp::store::postgres
