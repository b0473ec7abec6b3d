#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "base/bytes.h"
#include "base/time.h"
#include "hisp/core/records/codec.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"

/// The records of the queue. docs/developer/store-format.md describes their encoding.
namespace hisp::core {

struct Job;

/// What the queue has to know of one kind of job. It is declared beside its JobHandler.
struct JobKind {
    KindName<JobKind> name;
    /// The table that holds each job's payload until the job ends. It is empty if jobs of this kind
    /// have no payload.
    std::string_view payload_table;
    /// Tells whether a job has bytes stored beside its payload.
    /// It is null if no job of this kind does.
    bool (*has_attachment)(Snapshot snapshot, const Job& job) = nullptr;
};

/// A piece of outbound work.
struct Job {
    std::string id;
    KindName<JobKind> kind;
    /// Where the work goes. Jobs with the same destination share a limit on concurrent attempts.
    std::string destination;
    Time created;
    /// The job's age at `aged_until`, not counting clock jumps or time in which no server ran.
    Duration age{};
    std::optional<Time> aged_until;
    /// When the next attempt is due or, while the job is leased, when the lease runs out.
    Time due;
    bool leased = false;
    /// The server that has the lease.
    std::string holder;
    bool cancel_requested = false;
    std::uint64_t attempts = 0;
    std::string last_error;
    /// Jobs with the same non-empty ordering key run one at a time, in the order of their creation.
    std::string ordering_key;
    /// Whether the job waits for an earlier job with the same ordering key.
    bool held = false;
    /// The job's position among those with its ordering key. It is set only if clock skew between
    /// servers has made the job's id sort too early.
    std::string turn;
    /// The server on which the job's sender may be waiting for the first attempt.
    std::string submitter;
};

Job new_job(const JobKind& kind, std::string destination, Time now);

/// Returns the pause before the next attempt, which doubles each time up to the policy's limit.
/// `jitter`, from 0 to 1, shortens it by up to a quarter.
Duration retry_delay(const RetryPolicy& policy, std::uint64_t attempts, double jitter);

extern template struct Codec<Job>;

}  // namespace hisp::core
