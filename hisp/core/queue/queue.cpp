#include "hisp/core/queue/queue.h"

#include <random>

#include "base/log.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/layout.h"
#include "hisp/core/queue/payloads.h"
#include "hisp/core/queue/timekeeping.h"
#include "store/store.h"

namespace hisp::core {
namespace {

using namespace std::chrono_literals;

/// How often the queue looks for due jobs, and so how soon it notices another process's change.
constexpr Duration sweep_interval = 200ms;
constexpr int sweeps_per_look_at_leases = 5;
constexpr Duration lease_length = 15min;

Job leased(Job job, const std::string& holder, const TimeReading& time) {
    job.leased = true;
    job.holder = holder;
    job.due = time.wall + lease_length;
    ++job.attempts;
    return job;
}

Job released(Job job, Time due) {
    job.leased = false;
    job.holder.clear();
    job.due = due;
    return job;
}

double random_fraction() {
    thread_local std::minstd_rand generator(std::random_device{}());
    return std::uniform_real_distribution()(generator);
}

}  // namespace

/// A reservation of one of the concurrent attempts that a destination is allowed.
class Queue::Slot {
public:
    Slot(Queue& queue, std::string destination, std::string job_id)
        : queue_(&queue), destination_(std::move(destination)), job_id_(std::move(job_id)) {}
    Slot(Slot&& other) noexcept
        : queue_(std::exchange(other.queue_, nullptr)),
          destination_(std::move(other.destination_)),
          job_id_(std::move(other.job_id_)) {}
    Slot& operator=(Slot&&) = delete;
    ~Slot() { release(); }

    const std::string& job_id() const { return job_id_; }

    void release() {
        if (Queue* queue = std::exchange(queue_, nullptr)) {
            const std::lock_guard lock(queue->mutex_);
            const auto running = queue->running_.find(destination_);
            running->second.erase(job_id_);
            if (running->second.empty()) {
                queue->running_.erase(running);
            }
        }
    }

private:
    Queue* queue_;
    std::string destination_;
    std::string job_id_;
};

Task<std::optional<Outcome>> Ticket::outcome_by(Instant deadline) const {
    if (!watch_) {
        co_return std::nullopt;
    }
    co_return co_await watch_->outcome_by(deadline);
}

Queue::Queue(store::Store& store, Clock& clock, Executor& workers, Metrics& metrics,
             RetryPolicy policy)
    : store_(store),
      clock_(clock),

      metrics_(metrics),
      policy_(policy),
      tasks_(workers) {}

Queue::~Queue() {
    stop(Duration::zero());
}

void Queue::add_handler(const JobKind& kind, JobHandler& handler) {
    handlers_.emplace(kind.name, &handler);
}

JobHandler* Queue::handler_of(const Job& job) const {
    const auto found = handlers_.find(job.kind);
    return found != handlers_.end() ? found->second : nullptr;
}

void Queue::start() {
    block_on(take_back_leases());
    const std::lock_guard lock(mutex_);
    working_ = true;
    tasks_.spawn(sweep_until_stopped());
}

void Queue::stop(Duration grace) {
    {
        const std::lock_guard lock(mutex_);
        working_ = false;
    }
    sleep_.stop();
    tasks_.join_for(grace);
}

Task<Ticket> Queue::submit(Job job, const std::function<bool(store::Writer&)>& step) {
    Ticket ticket;
    ticket.watch_ = std::make_shared<JobWatch>(watches_, job.id);
    job.submitter = store_.cluster().name();
    // The job is stored already leased, which saves a commit in the usual case.
    auto slot = job.ordering_key.empty() ? reserve(job.destination, job.id) : std::nullopt;
    if (slot) {
        job = leased(std::move(job), store_.cluster().name(), clock_.read());
    }
    const bool stored = co_await store_.write([&](store::Writer& writer) {
        const bool wanted = step(writer);
        if (wanted) {
            insert_job(writer, job);
        }
        return wanted;
    });
    if (!stored) {
        ticket.watch_.reset();
    } else if (slot) {
        tasks_.spawn(run(job, std::move(*slot)));
    } else {
        start_due_jobs(job.destination);
    }
    co_return ticket;
}

Task<> Queue::sweep_until_stopped() {
    int sweeps = 0;
    for (bool working = true; working; working = co_await sleep_.pause(sweep_interval)) {
        try {
            sweeps = (sweeps + 1) % sweeps_per_look_at_leases;
            if (sweeps == 0) {
                co_await take_back_leases();
                co_await bring_back_distant_jobs();
            }
            for (const auto& destination : store_.read(&destinations_with_jobs)) {
                start_due_jobs(destination);
            }
        } catch (const std::exception& failure) {
            complain("Cannot read the queue", failure);
        }
    }
}

// A job leased to this server is orphaned too if we never heard that the lease was committed.
std::vector<std::string> Queue::orphaned_job_ids(store::Reader& reader) {
    auto& cluster = store_.cluster();
    std::vector<std::string> ids;
    for (const auto& holder : lease_holders(reader)) {
        if (holder == cluster.name() || cluster.has_left(holder)) {
            std::ranges::move(job_ids_leased_to(reader, holder), std::back_inserter(ids));
        }
    }
    {
        const std::lock_guard lock(mutex_);
        for (const auto& destination : running_) {
            std::erase_if(ids,
                          [&](const std::string& id) { return destination.second.contains(id); });
        }
    }
    std::erase_if(ids, [&](const std::string& id) {
        return handler_of(layout::jobs.get(reader, id).value()) == nullptr;
    });
    return ids;
}

Task<> Queue::take_back_leases() {
    if (store_.read([&](store::Reader& reader) { return orphaned_job_ids(reader); }).empty()) {
        co_return;
    }
    co_await store_.write([&](store::Writer& writer) {
        for (const auto& id : orphaned_job_ids(writer)) {
            const auto job = layout::jobs.get(writer, id).value();
            replace_job(writer, job, released(job, clock_.now()));
        }
    });
}

// A job that is due later than its own pause allows was scheduled by a clock that was ahead.
std::vector<Job> Queue::distant_jobs(store::Reader& reader) {
    constexpr Duration skew = 2s;
    const auto time = clock_.read();
    const auto beyond = time.wall + skew + (time.has_just_jumped() ? 0s : policy_.longest);
    std::vector<Job> distant;
    for (const auto& destination : destinations_with_jobs(reader)) {
        for (const auto& id : job_ids_due_after(reader, destination, beyond)) {
            auto job = layout::jobs.get(reader, id).value();
            if (!job.leased && handler_of(job) != nullptr &&
                job.due > time.wall + skew + pause_after(reader, job, 0)) {
                distant.push_back(std::move(job));
            }
        }
    }
    return distant;
}

Task<> Queue::bring_back_distant_jobs() {
    if (store_.read([&](store::Reader& reader) { return distant_jobs(reader); }).empty()) {
        co_return;
    }
    co_await store_.write([&](store::Writer& writer) {
        for (const auto& job : distant_jobs(writer)) {
            replace_job(writer, job, released(job, clock_.now()));
        }
    });
}

Duration Queue::pause_after(store::Reader& reader, const Job& job, double jitter) {
    return handlers_.at(job.kind)
        ->pause_after(reader, job)
        .value_or(retry_delay(policy_, job.attempts, jitter));
}

bool Queue::is_working() {
    const std::lock_guard lock(mutex_);
    return working_;
}

// Jobs of an unknown kind stay at the head of the index, and must not hide those behind them.
std::vector<std::string> Queue::startable_job_ids(const std::string& destination) {
    std::unique_lock lock(mutex_);
    const auto known = foreign_.find(destination);
    const auto at_most =
        attempts_per_destination + (known != foreign_.end() ? known->second.size() : 0);
    lock.unlock();
    auto ids = store_.read_one([&](store::Reader& reader) {
        return due_job_ids(reader, destination, clock_.now(), at_most);
    });
    lock.lock();
    if (auto foreign = foreign_.extract(destination)) {
        std::set<std::string> still_due;
        std::erase_if(ids, [&](const std::string& id) {
            return foreign.mapped().contains(id) && still_due.insert(id).second;
        });
        if (!still_due.empty()) {
            foreign_.emplace(destination, std::move(still_due));
        }
    }
    return ids;
}

void Queue::start_due_jobs(const std::string& destination) {
    std::vector<std::string> ids;
    try {
        ids = startable_job_ids(destination);
    } catch (const Error& failure) {
        complain("Cannot read the queue", failure);
    }
    for (const auto& id : ids) {
        if (auto slot = reserve(destination, id)) {
            tasks_.spawn(lease_and_run(std::move(*slot)));
        }
    }
}

Task<bool> Queue::wait_for_the_store() {
    return sleep_.pause(std::min<Duration>(policy_.first, 5s));
}

std::optional<Queue::Slot> Queue::reserve(const std::string& destination,
                                          const std::string& job_id) {
    const std::lock_guard lock(mutex_);
    if (!working_) {
        return std::nullopt;
    }
    auto& running = running_[destination];
    if (running.size() >= attempts_per_destination || !running.insert(job_id).second) {
        return std::nullopt;
    }
    return std::optional<Slot>(std::in_place, *this, destination, job_id);
}

Task<> Queue::lease_and_run(Slot slot) {
    if (auto job = co_await lease(slot.job_id())) {
        co_await run(std::move(*job), std::move(slot));
    }
}

Task<std::optional<Job>> Queue::lease(const std::string& job_id) {
    try {
        co_return co_await store_.write([&](store::Writer& writer) -> std::optional<Job> {
            const auto stored = layout::jobs.get(writer, job_id);
            if (!stored || stored->due > clock_.now()) {
                return std::nullopt;
            }
            if (handler_of(*stored) == nullptr) {
                writer.after_commit([this, destination = stored->destination, job_id] {
                    const std::lock_guard lock(mutex_);
                    foreign_[destination].insert(job_id);
                });
                return std::nullopt;
            }
            // The lease of a live server is extended, as it may have been waiting for the store.
            if (auto& cluster = store_.cluster(); stored->leased &&
                                                  stored->holder != cluster.name() &&
                                                  !cluster.has_left(stored->holder)) {
                auto prolonged = *stored;
                prolonged.due = clock_.now() + lease_length;
                replace_job(writer, *stored, prolonged);
                return std::nullopt;
            }
            auto mine = leased(*stored, store_.cluster().name(), clock_.read());
            replace_job(writer, *stored, mine);
            return mine;
        });
    } catch (const std::exception& failure) {
        complain("The queue cannot start a job", failure);
    }
    // The job's slot stays reserved during this pause, so the next sweeps do not retry it.
    co_await wait_for_the_store();
    co_return std::nullopt;
}

Task<> Queue::run(Job job, Slot slot) {
    Outcome outcome;
    try {
        if (job.cancel_requested) {
            throw cancelled_by_operator();
        }
        outcome.handover = co_await handlers_.at(job.kind)->attempt(job);
    } catch (const std::exception& failure) {
        outcome.failure = unless_clock_is_in_doubt(Error::from(failure), clock_);
    }
    // Our own shutdown may have cut the attempt off. The lease is left in place, so that the next
    // start retries the job at once.
    if (outcome.is_postponed() && !is_working()) {
        co_return;
    }
    if (outcome.failure) {
        log_failure(job, outcome);
    }
    outcome = co_await record_until_stored(job, outcome);
    slot.release();
    announce(job, outcome);
    start_due_jobs(job.destination);
}

// A full disk must not make us send again what the peer has taken.
Task<Outcome> Queue::record_until_stored(const Job& job, const Outcome& outcome) {
    for (;;) {
        std::exception_ptr failure;
        try {
            co_return co_await store_.write(
                [&](store::Writer& writer) { return record(writer, job, outcome); });
        } catch (const std::exception& error) {
            complain("A job cannot store its result", error);
            failure = std::current_exception();
        }
        if (!co_await wait_for_the_store()) {
            std::rethrow_exception(failure);
        }
    }
}

Outcome Queue::record(store::Writer& writer, const Job& attempted, Outcome outcome) {
    const auto job = layout::jobs.get(writer, attempted.id);
    // A success is recorded even if another server holds the lease now, but a failure is not.
    if (outcome.failure && !holds_lease(job, attempted)) {
        return {.failure = taken_over()};
    }
    // A commit that was in doubt may have recorded this outcome already.
    if (!job || (!job->leased && outcome.is_postponed())) {
        return outcome;
    }
    const auto time = clock_.read();
    const auto now = time.wall;
    if (outcome.is_postponed()) {
        const auto age = job->age + std::clamp(now - job->aged_until.value_or(job->created),
                                               Duration(), time.since_jump);
        const auto time_left = handlers_.at(job->kind)->counts_attempts(writer, *job)
                                   ? Duration::max()
                                   : policy_.give_up - age;
        const auto last_error = outcome.failure.value().detail();
        if (job->cancel_requested) {
            outcome.failure = cancelled_by_operator();
        } else if (time_left <= Duration::zero()) {
            outcome.failure =
                Error(Reason::GaveUp, "No confirmation came in {}, so delivery was given up. {}",
                      format_duration(policy_.give_up), last_error)
                    .because(*outcome.failure);
        } else {
            const auto pause = pause_after(writer, *job, random_fraction());
            auto later = released(*job, now + std::min(time_left, pause));
            later.created = std::min(job->created, std::max(now, time.confirmed));
            later.age = age;
            later.aged_until = now;
            later.last_error = last_error;
            replace_job(writer, *job, later);
            return outcome;
        }
    }
    erase_job(writer, *job);
    handlers_.at(job->kind)->conclude({writer, {"queue"}, now}, *job, outcome);
    erase_payload(writer, *job);
    return outcome;
}

void Queue::log_failure(const Job& job, Outcome outcome) {
    JobSubject subject;
    try {
        store_.read([&](store::Reader& reader) {
            // A job that another server has finished and removed must not be reported as lost.
            if (!holds_lease(reader, job)) {
                outcome.failure = taken_over();
            }
            subject = handlers_.at(job.kind)->subject_of(reader, job);
        });
    } catch (const std::exception&) {
        // The attempt may have failed because the store is unreadable, so log it without a subject.
    }
    const auto& cause = outcome.failure.value().root_cause();
    log::write(log::Level::Warning, cause.detail(),
               {{"event", outcome.is_postponed() ? "attempt.postponed" : "attempt.failed"},
                {"message_id", subject.message_id},
                {"target", subject.to},
                {"reason", std::string(cause.code())},
                {"job", job.id},
                {"kind", job.kind.str()},
                {"destination", job.destination},
                {"attempt", std::to_string(job.attempts)}});
}

// The log is throttled: every job meets a failing store at once, and the log may share its disk.
void Queue::complain(std::string_view trouble, const std::exception& failure) {
    metrics_.count_refusal(Error::from(failure).reason());
    if (complaints_.allows(std::string(trouble), clock_.instant())) {
        log::error("{}: {}", trouble, failure.what());
    }
}

void Queue::announce(const Job& job, const Outcome& outcome) {
    using Result = Metrics::AttemptResult;
    if (outcome.failure) {
        metrics_.count_attempt(outcome.is_postponed() ? Result::Postponed : Result::Failed);
    } else {
        metrics_.count_attempt(Result::Done);
        metrics_.time_job(job.kind.str(), clock_.now() - job.created);
    }
    watches_.announce(job, outcome);
}

Error cancelled_by_operator() {
    return {Reason::Cancelled,
            "The operator cancelled the delivery before it was confirmed. Send it again if it is "
            "still wanted."};
}

}  // namespace hisp::core
