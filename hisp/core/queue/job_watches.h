#pragma once

#include <map>

#include "base/clock.h"
#include "base/future.h"
#include "hisp/core/queue/outcome.h"
#include "store/cluster.h"

namespace hisp::core {

/// Tells a sender who waits how the first attempt has ended, whichever server has made it.
class JobWatches {
public:
    class Watch {
    public:
        Watch(JobWatches& watches, const std::string& job_id);
        Watch(const Watch&) = delete;
        Watch& operator=(const Watch&) = delete;
        ~Watch();

        Task<std::optional<Outcome>> outcome_by(Instant deadline) const;

    private:
        JobWatches& watches_;
        std::map<std::string, Future<Outcome>>::iterator entry_;
    };

    JobWatches(store::Cluster& cluster, Clock& clock);

    void announce(const Job& job, const Outcome& outcome);

private:
    void hear(const std::string& payload);
    void announce_here(const std::string& job_id, const Outcome& outcome);

    store::Cluster& cluster_;
    Clock& clock_;
    std::mutex mutex_;
    std::map<std::string, Future<Outcome>> watched_;
    store::Listening listening_;
};

}  // namespace hisp::core
