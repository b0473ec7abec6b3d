#include <atomic>

#include "hisp/core/audit/change.h"
#include "hisp/core/outbound/delivery_jobs.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

/// A store that also has another server, until the test says that it has left.
class StoreWithColleague final : public store::Store, Cluster {
public:
    explicit StoreWithColleague(Store& inner) : inner_(inner) {}

    Cluster& cluster() override { return *this; }
    unsigned waiting_readers() const override { return 0; }

    std::atomic<bool> colleague_has_left = false;

private:
    void run_read(const std::function<void(store::Reader&)>& transaction,
                  store::Extent extent) override {
        inner_.read(transaction, extent);
    }
    Task<> run_write(const std::function<void(store::Writer&)>& transaction) override {
        return inner_.write(transaction);
    }

    void join(Sharing /*sharing*/) override {}
    const std::string& name() const override { return inner_.cluster().name(); }
    bool has_left(const std::string& other) override {
        return other != name() && colleague_has_left;
    }
    Term term() override { return inner_.cluster().term(); }
    void tell(const std::string& /*recipient*/, std::string_view /*topic*/,
              std::string /*payload*/) override {}
    void listen(std::string_view /*topic*/, Listener /*listener*/) override {}

    Store& inner_;
};

using Leases = test::ScriptedWorld;

TEST_F(Leases, OneThatRunsOutStaysWithItsServerUntilThatHasLeft) {
    feed.published = {bobs.certificate};
    rest.down = true;
    const auto name = send();
    core.queue.stop(Duration::zero());
    core.queue.join();
    rest.down = false;
    const auto waiting = status_of(name).job.value();
    auto held = waiting;
    held.leased = true;
    held.holder = "colleague";
    change([&](const Change& made) { replace_job(made.writer, waiting, held); });

    StoreWithColleague shared(*store);
    Queue queue(shared, clock, workers, core.metrics, RetryPolicy());
    queue.add_handler(message_jobs, core.delivery_agent);
    queue.start();
    clock.advance(std::chrono::hours(1));
    creep_until([&] {
        const auto job = status_of(name).job;
        return !job || job->due > clock.now();
    });
    EXPECT_EQ(status_of(name).job.value().holder, "colleague");
    EXPECT_EQ(rest.deliveries, 1);

    shared.colleague_has_left = true;
    creep_until([&] { return !status_of(name).job; });
    EXPECT_EQ(status_of(name).message.delivery.state(), mdn::State::Accepted);
    EXPECT_EQ(rest.deliveries, 2);
}

}  // namespace
}  // namespace hisp::core
