#pragma once

#include "hisp/core/records/table.h"
#include "hisp/core/queue/records.h"

/// The keys of this room. The comment behind each says what follows its prefix.
namespace hisp::core::layout {

constexpr Table<Job> jobs("job/");                                // id
constexpr Index due_jobs("job-due/");                             // destination, time, id
constexpr Index leased_jobs("job-leased/");                       // holder, id
constexpr Index busy_ordering_keys("lane/");                      // ordering key
constexpr Index held_jobs("job-held/");                           // ordering key, any turn, id
constexpr Blobs job_attachments("parcel/");  // job id

/// The last time that a server has stored. See timekeeping.h.
constexpr Table<TimeReading> last_time("last-time");

}  // namespace hisp::core::layout
