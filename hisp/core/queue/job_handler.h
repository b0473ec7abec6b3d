#pragma once

#include "base/task.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// The message that a job is about, for listings. A field that does not apply is empty.
struct JobSubject {
    std::string message_id;
    std::string from;
    std::string to;
};

/// Does the jobs of one kind.
class JobHandler {
public:
    virtual ~JobHandler() = default;
    /// Makes one attempt at a job, and throws on failure. It must be safe to repeat, because a
    /// crash may hide that it succeeded.
    virtual Task<Handover> attempt(const Job& job) = 0;
    /// Records the final outcome of a job, in the transaction that removes the job.
    virtual void conclude(const Change& change, const Job& job, const Outcome& outcome) = 0;

    virtual JobSubject subject_of(Snapshot snapshot, const Job& job) = 0;
    /// Returns whether the handler limits the job's attempts by their number, so that the queue's
    /// time limit does not apply.
    virtual bool counts_attempts(Snapshot /*snapshot*/, const Job& /*job*/) { return false; }
    /// Returns the pause after a postponed attempt, or nothing to use the queue's own back-off.
    virtual std::optional<Duration> pause_after(Snapshot /*snapshot*/, const Job& /*job*/) {
        return std::nullopt;
    }
};

}  // namespace hisp::core
