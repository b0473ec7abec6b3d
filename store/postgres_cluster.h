#pragma once

#include <chrono>
#include <map>
#include <mutex>
#include <thread>

#include "base/files.h"
#include "store/postgres_connection.h"

namespace hisp::store::postgres {

/// Claims the lowest shard number that no other writer holds, for as long as the session lasts.
unsigned claim_shard(Connection& connection);

/// The cluster of a PostgreSQL store. A server is a member while its session holds an advisory
/// lock. The database ends the session of one that is dead, frozen or cut off, so no clocks are
/// compared. Payloads go by NOTIFY.
class SessionCluster final : public Cluster {
public:
    explicit SessionCluster(PostgresSettings settings);
    SessionCluster(const SessionCluster&) = delete;
    SessionCluster& operator=(const SessionCluster&) = delete;
    ~SessionCluster() override;

    void join(Sharing sharing) override;
    const std::string& name() const override { return name_; }
    bool has_left(const std::string& other) override;
    Term term() override;
    void tell(const std::string& recipient, std::string_view topic, std::string payload) override;
    void listen(std::string_view topic, Listener listener) override;

private:
    using Moment = std::chrono::steady_clock::time_point;

    struct Outgoing {
        std::string recipient;
        std::string topic;
        std::string payload;
    };

    void attend(const std::stop_token& stop);
    void connect();
    void refresh_members();
    void end_stalled_sessions();
    void send_outbox();
    void take(const Notification& notification);
    void wake() const;

    const PostgresSettings settings_;
    const std::string name_;
    Sharing sharing_ = Sharing::WithOthers;
    FileDescriptor alarm_;

    /// After join(), only `thread_` uses `connection_`, `sessions_` and `unfinished_`.
    std::optional<Connection> connection_;
    unsigned sessions_ = 0;
    /// For each sender, the start of a payload whose remaining pieces are still to come.
    std::map<std::string, std::string> unfinished_;

    std::mutex mutex_;
    Moment looked_;
    Term term_;
    std::set<std::string> present_;
    std::map<std::string, Moment> missed_since_;
    std::vector<Outgoing> outbox_;
    std::size_t outgoing_bytes_ = 0;

    std::mutex listeners_mutex_;
    std::map<std::string, Listener, std::less<>> listeners_;
    std::jthread thread_;
};

}  // namespace hisp::store::postgres
