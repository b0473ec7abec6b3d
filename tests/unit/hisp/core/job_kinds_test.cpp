#include "hisp/core/mailstore/integrity.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/payloads.h"
#include "hisp/core/queue/queue_admin.h"
#include "hisp/core/service/job_steps.h"
#include "support/refusal.h"
#include "support/scripted_world.h"

namespace hisp::core {
namespace {

const Declared<JobKind> tally_jobs({.name = KindName<JobKind>("tally"),
                                    .payload_table = "tally",
                                    .has_attachment = [](Snapshot /*snapshot*/,
                                                         const Job& /*job*/) { return true; }});

class Tally final : public JobHandler {
public:
    Task<Handover> attempt(const Job& /*job*/) override { co_return Handover(); }
    void conclude(const Change& change, const Job& job, const Outcome& /*outcome*/) override {
        change.writer.after_commit(
            [this, size = attachment_of(change, job).size()] { bytes += size; });
    }
    JobSubject subject_of(Snapshot /*snapshot*/, const Job& /*job*/) override { return {}; }

    std::atomic<std::size_t> bytes = 0;
};

class JobKinds : public test::ScriptedWorld {
protected:
    std::vector<Job> stored_jobs() {
        return store->read([](store::Reader& reader) { return layout::jobs.all(reader); });
    }

    std::vector<std::string> faults() {
        return store->read([](store::Reader& reader) {
            return take_inventory(reader, [](std::size_t) {}).faults;
        });
    }
};

TEST_F(JobKinds, ANewOneNeedsOnlyItsDeclarationAndItsHandler) {
    core.queue.stop(Duration::zero());
    core.queue.join();
    const auto job = new_job(tally_jobs, "somewhere", clock.now());
    change([&](const Change& made) {
        queue_job(made, job);
        put_payload(made, tally_jobs, job.id, clock.now());
    });
    EXPECT_EQ(faults().size(), 1);
    change([&](const Change& made) { attach_to_job(made, job, "abc"); });
    EXPECT_EQ(faults().size(), 0);

    Tally tally;
    Queue queue(*store, clock, workers, core.metrics, RetryPolicy());
    queue.add_handler(tally_jobs, tally);
    queue.start();
    creep_until([&] { return tally.bytes > 0; });
    EXPECT_EQ(tally.bytes, 3);
    EXPECT_TRUE(stored_jobs().empty());
    store->read([&](store::Reader& reader) {
        EXPECT_FALSE(find_payload<Time>(reader, tally_jobs, job.id));
        EXPECT_FALSE(layout::job_attachments.size_if_whole(reader, job.id));
    });
}

TEST_F(JobKinds, ThoseOfANewerServerAreLeftAloneAndHoldNothingUp) {
    const JobKind newer{KindName<JobKind>("newer"), "newer"};
    change([&](const Change& made) {
        for (std::size_t count = 0; count < 2 * Queue::attempts_per_destination; ++count) {
            auto job = new_job(newer, "b.test", made.now - std::chrono::hours(1));
            job.leased = count == 0;
            job.holder = job.leased ? "gone" : "";
            job.due = count == 1 ? made.now + std::chrono::days(999) : job.due;
            queue_job(made, job);
        }
    });
    const auto encoded = [&] {
        std::string all;
        for (const auto& job : stored_jobs()) {
            all += Codec<Job>::encode(job);
        }
        return all;
    };
    const auto before = encoded();

    // The first attempt fails, so that the second has to be found behind the others.
    feed.published = {bobs.certificate};
    rest.down = true;
    const auto name = send();
    rest.down = false;
    clock.advance(std::chrono::minutes(1));
    const auto a_while_later = clock.now() + std::chrono::seconds(2);
    creep_until([&] { return !status_of(name).job && clock.now() > a_while_later; });
    EXPECT_EQ(status_of(name).message.delivery.state(), mdn::State::Accepted);

    const auto listed =
        store->read([&](store::Reader& reader) { return list_queue(reader, core.queue, 1); });
    EXPECT_EQ(listed.at(0).job.kind.str(), "newer");
    EXPECT_EQ(
        test::refusal_of([&] {
            change([&](const Change& made) { cancel_job(made, core.queue, listed.at(0).job.id); });
        }),
        "invalid_argument");
    EXPECT_EQ(faults().size(), 0);
    EXPECT_EQ(encoded(), before);
}

}  // namespace
}  // namespace hisp::core
