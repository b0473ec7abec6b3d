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
    /// When, by the wall clock, it made a jump that is still in doubt.
    std::optional<Time> doubted_since;
    /// Since the last jump in either direction, or since the first reading.
    Duration since_jump{};
    /// The jump was made before this process began.
    bool is_inherited = false;
    /// Mail has been put off because of the jump that is in doubt.
    bool puts_mail_off = false;

    /// For deleting and giving up, which cannot be taken back.
    Time cautious() const { return std::min(wall, confirmed); }
    /// What was scheduled before the jump may now lie too far ahead.
    bool has_just_jumped() const { return since_jump < std::chrono::seconds(5); }
};

/// Notices jumps of the wall clock by holding it against the monotonic one. A jump is in doubt
/// until it is taken back, or has lasted a day.
class ClockWatch {
public:
    static constexpr Duration smallest_jump = std::chrono::minutes(1);
    static constexpr Duration longest_doubt = std::chrono::hours(24);
    /// A longer gap between two runs cannot be told from a jump.
    static constexpr Duration longest_plain_downtime = std::chrono::hours(24);

    TimeReading observe(Time wall, Instant instant);

    /// Goes on from the last reading that an earlier process has left.
    void resume(const TimeReading& earlier, Time wall, Instant instant);

    /// Holds until the doubt ends.
    void note_mail_put_off();

private:
    std::mutex mutex_;
    /// These two are the wall clock less the monotonic one.
    std::optional<Duration> offset_;
    Duration confirmed_offset_{};
    Instant last_jump_;
    std::optional<Time> doubted_since_;
    bool is_inherited_ = false;
    bool puts_mail_off_ = false;
};

}  // namespace hisp
