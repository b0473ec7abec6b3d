#pragma once

#include <map>
#include <set>

#include "base/future.h"
#include "base/pauses.h"
#include "base/task_group.h"
#include "base/throttle.h"
#include "hisp/core/audit/audit.h"
#include "hisp/core/queue/job_watches.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"

namespace hisp::core {

/// What a job is about, for a listing. Each is empty where it does not apply.
struct JobSubject {
    std::string message_id;
    std::string from;
    std::string to;
};

class JobHandler {
public:
    virtual ~JobHandler() = default;
    /// Throws on failure. It must be safe to repeat: a crash may hide that it succeeded.
    virtual Task<Handover> attempt(const Job& job) = 0;
    /// Runs in the transaction that removes the job.
    virtual void conclude(const Change& change, const Job& job, const Outcome& outcome) = 0;

    virtual JobSubject subject_of(store::Reader& reader, const Job& job) = 0;
    /// Whether it ends the job after some number of attempts, however long those take.
    virtual bool counts_attempts(store::Reader& /*reader*/, const Job& /*job*/) { return false; }
    /// After a postponed attempt, in place of the queue's own back-off.
    virtual std::optional<Duration> pause_after(store::Reader& /*reader*/, const Job& /*job*/) {
        return std::nullopt;
    }
};

/// It is complete before the queue starts.
using JobHandlers = std::map<JobKind, JobHandler*>;

/// The one durable queue for outbound work.
class Queue {
    class Slot;

public:
    static constexpr std::size_t attempts_per_destination = 32;

    Queue(store::Store& store, Clock& clock, Executor& workers, const JobHandlers& handlers,
          Metrics& metrics, RetryPolicy policy);
    ~Queue();

    /// Takes over the leases of a server that died, and begins to work. Blocks briefly.
    void start();
    /// Begins nothing more, and gives attempts in progress `grace` to finish.
    void stop(Duration grace);
    void join() { tasks_.join(); }

    /// Hears how the first attempt at a job ends.
    class Ticket {
    public:
        /// Empty if there is no job, or no outcome by then.
        Task<std::optional<Outcome>> outcome_by(Instant deadline) const;

    private:
        friend class Queue;
        std::shared_ptr<JobWatches::Watch> watch_;
    };

    /// Commits `job` together with what `step` writes, unless that returns false, and tries it at
    /// once, unless it has to wait in its ordering key.
    Task<Ticket> submit(Job job, const std::function<bool(store::Writer&)>& step);

    /// For jobs that were stored otherwise, and need not wait for the next sweep. It never throws.
    void start_due_jobs(const std::string& destination);

    /// For an attempt that has something to store and cannot be made again. False if the queue
    /// stops.
    Task<bool> wait_for_the_store();

private:
    bool is_working();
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
    const JobHandlers& handlers_;
    Metrics& metrics_;
    RetryPolicy policy_;

    std::mutex mutex_;
    bool working_ = false;
    /// By destination, the jobs being attempted.
    std::map<std::string, std::set<std::string>> running_;
    JobWatches watches_{store_.cluster(), clock_};
    Throttle complaints_{2, std::chrono::seconds(30)};
    Pauses pauses_{clock_};
    TaskGroup tasks_;
};

Error cancelled_by_operator();

}  // namespace hisp::core
