#pragma once

#include <atomic>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// The health check and the metrics, for load balancers and monitors.
class Health {
public:
    Health(store::Store& store, Clock& clock, Metrics& metrics)
        : store_(store), clock_(clock), metrics_(metrics) {}

    /// Throws unless the store can be read and, if a write has failed lately, can be written again.
    Task<> require_healthy();

    /// Gives an admin the metrics as Prometheus text.
    std::string read_metrics(const Caller& caller);

private:
    store::Store& store_;
    Clock& clock_;
    Metrics& metrics_;
    /// The value of Store::write_failures() when the store was last seen to take a write again.
    std::atomic<std::uint64_t> write_failures_past_ = 0;
};

}  // namespace hisp::core
