#pragma once

#include "base/task.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// What a job is about, for a listing. Each is empty where it does not apply.
struct JobSubject {
    std::string message_id;
    std::string from;
    std::string to;
};

/// Does the jobs of one kind.
class JobHandler {
public:
    virtual ~JobHandler() = default;
    /// Throws on failure. It must be safe to repeat: a crash may hide that it succeeded.
    virtual Task<Handover> attempt(const Job& job) = 0;
    /// Runs in the transaction that removes the job.
    virtual void conclude(const Change& change, const Job& job, const Outcome& outcome) = 0;

    virtual JobSubject subject_of(Snapshot snapshot, const Job& job) = 0;
    /// Whether it ends the job after some number of attempts, however long those take.
    virtual bool counts_attempts(Snapshot /*snapshot*/, const Job& /*job*/) { return false; }
    /// After a postponed attempt, in place of the queue's own back-off.
    virtual std::optional<Duration> pause_after(Snapshot /*snapshot*/, const Job& /*job*/) {
        return std::nullopt;
    }
};

}  // namespace hisp::core
