#include "store/postgres_store.h"

#include "store/postgres_cluster.h"
#include "store/postgres_pool.h"
#include "store/postgres_transaction.h"

namespace hisp::store {
namespace {

using postgres::Failure;
using postgres::Transaction;

constexpr int conflicts_before_writing_alone = 2;
constexpr int most_conflicts = 20;

class PostgresStore final : public Store {
public:
    explicit PostgresStore(const PostgresSettings& settings)
        : connections_(settings.connections),
          readers_(settings, settings.connections),
          writer_(settings, 1,
                  [this](postgres::Connection& connection) { prepare_writer(connection); }),
          cluster_(settings),
          writes_([this](Batch& batch) { commit_all(batch); }) {
        try {
            postgres::require_schema(*readers_.borrow());
        } catch (const Failure& failure) {
            throw Error(failure.error.root_cause());
        }
    }

    Cluster& cluster() override { return cluster_; }
    unsigned waiting_readers() const override { return connections_; }

private:
    // An idle connection may have been lost long ago, so a read is retried once. It is not retried
    // after it has received data, because a backup has already written that out.
    void run_read(const std::function<void(Reader&)>& function, Extent extent) override {
        auto access =
            extent == Extent::Any ? Transaction::Access::Read : Transaction::Access::ReadOnce;
        for (bool may_reconnect = true;;) {
            postgres::Pool::Loan connection;
            std::optional<Transaction> reader;
            try {
                connection = readers_.borrow();
                function(reader.emplace(*connection, access));
                return;
            } catch (const Transaction::SecondStatement&) {
                access = Transaction::Access::Read;
            } catch (const Failure& failure) {
                readers_.learn(failure);
                if (!std::exchange(may_reconnect, false) || failure.kind != Failure::Kind::Lost ||
                    reader.value().has_answered()) {
                    throw failure.error;
                }
            }
        }
    }

    Task<> run_write(const std::function<void(Writer&)>& transaction) override {
        return writes_.add(transaction);
    }

    void prepare_writer(postgres::Connection& connection) {
        // A server that freezes in a transaction must not hold up the others.
        connection.send("SET idle_in_transaction_session_timeout = '10s'");
        // Our previous session is ended: it may still wait for a standby, and such sessions add up.
        connection.send(
            "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE pid || ' ' || "
            "extract(epoch FROM backend_start) = $1",
            {session_});
        session_ = connection
                       .ask(
                           "SELECT pid || ' ' || extract(epoch FROM backend_start) FROM "
                           "pg_stat_activity WHERE pid = pg_backend_pid()")
                       .at(0);
        shard_ = postgres::claim_shard(connection);
    }

    void commit_all(Batch& batch) {
        int conflicts = 0;
        bool may_reconnect = true;
        while (!batch.is_empty()) {
            try {
                const auto connection = writer_.borrow();
                connection->require_open();
                Transaction writer(*connection,
                                   conflicts < conflicts_before_writing_alone
                                       ? Transaction::Access::Write
                                       : Transaction::Access::WriteAlone,
                                   shard_);
                batch.commit_some(writer, batch.size());
                conflicts = 0;
            } catch (const Failure& failure) {
                writer_.learn(failure);
                const bool may_run_again = failure.kind == Failure::Kind::Conflict
                                               ? ++conflicts < most_conflicts
                                               : failure.kind == Failure::Kind::Lost &&
                                                     std::exchange(may_reconnect, false);
                if (!may_run_again) {
                    batch.fail(batch.size(), std::make_exception_ptr(failure.error));
                }
            } catch (const std::exception&) {
                batch.fail(batch.size(), std::current_exception());
            }
        }
    }

    unsigned connections_;
    unsigned shard_ = 0;
    /// The process id and start time of the writer's latest database session.
    std::string session_;
    postgres::Pool readers_;
    postgres::Pool writer_;
    postgres::SessionCluster cluster_;
    WriteQueue writes_;
};

}  // namespace

std::unique_ptr<Store> open_postgres(const PostgresSettings& settings) {
    return std::make_unique<PostgresStore>(settings);
}

}  // namespace hisp::store
