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
    /// The table that has a payload for each job, which goes when the job ends. Empty if jobs of
    /// this kind carry nothing.
    std::string_view payload_table;
    /// Tells whether a job has bytes stored beside its payload. Null if no job of this kind has.
    bool (*has_attachment)(Snapshot snapshot, const Job& job) = nullptr;
};

/// A piece of outbound work.
struct Job {
    std::string id;
    KindName<JobKind> kind;
    /// Jobs with the same destination share a limit.
    std::string destination;
    Time created;
    /// Its age up to `aged_until`, without the time when no server ran or the clock was set.
    Duration age{};
    std::optional<Time> aged_until;
    /// While leased, when the lease runs out.
    Time due;
    bool leased = false;
    /// The server that has the lease.
    std::string holder;
    bool cancel_requested = false;
    std::uint64_t attempts = 0;
    std::string last_error;
    /// Jobs with the same ordering key, if it is not empty, run one at a time in the order they
    /// were made.
    std::string ordering_key;
    /// It waits for an earlier job of its ordering key.
    bool held = false;
    /// Its place in the ordering key, where the clocks of two servers have made its id too early
    /// for that.
    std::string turn;
    /// The server on which its sender may be waiting for the first attempt.
    std::string submitter;
};

Job new_job(const JobKind& kind, std::string destination, Time now);

/// Doubles with each attempt. `jitter`, from 0 to 1, shortens it by up to a quarter.
Duration retry_delay(const RetryPolicy& policy, std::uint64_t attempts, double jitter);

extern template struct Codec<Job>;

}  // namespace hisp::core
