#pragma once

#include <map>

#include "base/clock.h"
#include "base/cluster.h"
#include "base/future.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"

namespace hisp::core {

/// Tells a waiting sender how the first attempt at its job has ended, whichever server made it.
class JobWatches {
public:
    JobWatches(Cluster& cluster, Clock& clock);

    void announce(const Job& job, const Outcome& outcome);

private:
    friend class JobWatch;

    void hear(const std::string& payload);
    void announce_here(const std::string& job_id, const Outcome& outcome);

    Cluster& cluster_;
    Clock& clock_;
    std::mutex mutex_;
    std::map<std::string, Future<Outcome>> watched_;
    Listening listening_;
};

/// Receives the outcome of one job for as long as this object exists.
class JobWatch {
public:
    JobWatch(JobWatches& watches, const std::string& job_id);
    JobWatch(const JobWatch&) = delete;
    JobWatch& operator=(const JobWatch&) = delete;
    ~JobWatch();

    Task<std::optional<Outcome>> outcome_by(Instant deadline) const;

private:
    JobWatches& watches_;
    std::map<std::string, Future<Outcome>>::iterator entry_;
};

}  // namespace hisp::core
