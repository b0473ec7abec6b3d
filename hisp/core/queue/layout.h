#pragma once

#include "hisp/core/queue/records.h"
#include "hisp/core/records/table.h"

/// The store keys of this room. Each trailing comment lists the parts of a key after its prefix.
namespace hisp::core::layout {

constexpr Table<Job> jobs("job/");            // id
constexpr Index due_jobs("job-due/");         // destination, time, id
constexpr Index leased_jobs("job-leased/");   // holder, id
constexpr Index busy_ordering_keys("lane/");  // ordering key
constexpr Index held_jobs("job-held/");       // ordering key, turn (if any), id
constexpr Blobs job_attachments("parcel/");   // job id

/// The latest clock reading that a server has stored. See timekeeping.h.
constexpr Table<TimeReading> last_time("last-time");

}  // namespace hisp::core::layout
