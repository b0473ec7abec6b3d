#pragma once

#include <algorithm>
#include <mutex>
#include <optional>

#include "base/time.h"

namespace hisp {

/// The wall clock, with what is known about its jumps.
struct TimeReading {
    Time wall;
    /// What the wall clock would show without the jumps that are still in doubt.
    Time confirmed;
    /// The wall-clock time of a jump that is still in doubt, if there is one.
    std::optional<Time> doubted_since;
    /// The time since the last jump in either direction, or since the first reading.
    Duration since_jump{};
    /// Whether the jump that is in doubt happened before this process began.
    bool is_inherited = false;
    /// Whether mail has been deferred because of the jump that is in doubt.
    bool puts_mail_off = false;

    /// Returns the earlier of the two times, for deleting and giving up, which cannot be undone.
    Time cautious() const { return std::min(wall, confirmed); }
    /// Whether the clock has just jumped, so that work scheduled before may lie too far ahead.
    bool has_just_jumped() const { return since_jump < std::chrono::seconds(5); }
};

/// Notices jumps of the wall clock by comparing it with the monotonic clock. A jump is in doubt
/// until the clock is set back to where it was, or a day has passed.
class ClockWatch {
public:
    static constexpr Duration smallest_jump = std::chrono::minutes(1);
    static constexpr Duration longest_doubt = std::chrono::hours(24);
    /// The longest gap between two runs that counts as downtime. A longer one may be a jump.
    static constexpr Duration longest_plain_downtime = std::chrono::hours(24);

    TimeReading observe(Time wall, Instant instant);

    /// Continues from the last reading of an earlier process, to notice a jump between the runs.
    void resume(const TimeReading& earlier, Time wall, Instant instant);

    /// Records that mail has been deferred because of a jump. The note lasts until the doubt ends.
    void note_mail_put_off();

private:
    std::mutex mutex_;
    /// The wall clock minus the monotonic clock: as last read, and as last confirmed.
    std::optional<Duration> offset_;
    Duration confirmed_offset_{};
    Instant last_jump_;
    std::optional<Time> doubted_since_;
    bool is_inherited_ = false;
    bool puts_mail_off_ = false;
};

}  // namespace hisp
