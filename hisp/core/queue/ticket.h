#pragma once

#include <memory>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/queue/outcome.h"

namespace hisp::core {

class JobWatch;

/// Lets the sender of a job hear how its first attempt ends.
class Ticket {
public:
    /// Waits for the job's outcome.
    /// The result is empty if there is no job, or no outcome by the deadline.
    Task<std::optional<Outcome>> outcome_by(Instant deadline) const;

private:
    friend class Queue;

    std::shared_ptr<JobWatch> watch_;
};

}  // namespace hisp::core
