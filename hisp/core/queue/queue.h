#pragma once

#include <map>
#include <set>

#include "base/future.h"
#include "base/interruptible_sleep.h"
#include "base/task_group.h"
#include "base/throttle.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/job_watches.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/queue/ticket.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"
#include "store/store.h"

namespace hisp::core {

/// The one durable queue for outbound work.
class Queue {
    class Slot;

public:
    static constexpr std::size_t attempts_per_destination = 32;

    Queue(store::Store& store, Clock& clock, Executor& workers, Metrics& metrics,
          RetryPolicy policy);
    ~Queue();

    /// Registers the handler for a kind of job, before start(). Jobs of a kind that has no handler
    /// are left to other servers.
    void add_handler(const JobKind& kind, JobHandler& handler);
    /// Returns the job's handler, or null if this server does not know the job's kind.
    JobHandler* handler_of(const Job& job) const;

    /// Takes over the leases of servers that have died, and starts running jobs. It blocks briefly.
    void start();
    /// Stops starting attempts, and gives those in progress `grace` to finish.
    void stop(Duration grace);
    void join() { tasks_.join(); }

    /// Commits `job` together with what `step` writes, and attempts it at once unless it has to
    /// wait for an earlier job with its ordering key. If `step` returns false, no job is stored.
    Task<Ticket> submit(Job job, const std::function<bool(store::Writer&)>& step);

    /// Starts the destination's due jobs ahead of the next sweep, for jobs that were stored without
    /// submit(). It never throws.
    void start_due_jobs(const std::string& destination);

    /// Pauses an attempt that has a result to store and cannot be repeated, before it tries the
    /// store again. Returns false if the queue stops.
    Task<bool> wait_for_the_store();

private:
    bool is_working();
    std::vector<std::string> startable_job_ids(const std::string& destination);
    Task<> sweep_until_stopped();
    std::vector<std::string> orphaned_job_ids(store::Reader& reader);
    Task<> take_back_leases();
    std::vector<Job> distant_jobs(store::Reader& reader);
    Task<> bring_back_distant_jobs();
    Duration pause_after(store::Reader& reader, const Job& job, double jitter);
    std::optional<Slot> reserve(const std::string& destination, const std::string& job_id);
    Task<> lease_and_run(Slot slot);
    Task<std::optional<Job>> lease(const std::string& job_id);
    Task<> run(Job job, Slot slot);
    Task<Outcome> record_until_stored(const Job& job, const Outcome& outcome);
    Outcome record(store::Writer& writer, const Job& attempted, Outcome outcome);
    void log_failure(const Job& job, Outcome outcome);
    void complain(std::string_view trouble, const std::exception& failure);
    void announce(const Job& job, const Outcome& outcome);

    store::Store& store_;
    Clock& clock_;
    std::map<KindName<JobKind>, JobHandler*> handlers_;
    Metrics& metrics_;
    RetryPolicy policy_;

    std::mutex mutex_;
    bool working_ = false;
    /// The ids of the jobs being attempted, by destination.
    std::map<std::string, std::set<std::string>> running_;
    /// The ids of the due jobs whose kind this server does not know, by destination.
    std::map<std::string, std::set<std::string>> foreign_;
    JobWatches watches_{store_.cluster(), clock_};
    Throttle complaints_{2, std::chrono::seconds(30)};
    InterruptibleSleep sleep_{clock_};
    TaskGroup tasks_;
};

Error cancelled_by_operator();

}  // namespace hisp::core
