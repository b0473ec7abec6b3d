#include "base/clock_watch.h"

namespace hisp {

TimeReading ClockWatch::observe(Time wall, Instant instant) {
    const auto offset = wall.time_since_epoch() - instant.time_since_epoch();
    const std::lock_guard lock(mutex_);
    if (!offset_ || std::chrono::abs(offset - *offset_) >= smallest_jump) {
        last_jump_ = instant;
        // The downtime before an inherited jump is unknown, so a corrected clock may be ahead of
        // the confirmed time.
        const auto slack = is_inherited_ ? longest_plain_downtime : smallest_jump;
        const auto ahead = offset - confirmed_offset_;
        const bool is_right = !offset_ || (ahead > -smallest_jump && ahead < slack);
        doubted_since_ = is_right ? std::nullopt : std::optional(wall);
    }
    offset_ = offset;
    if (!doubted_since_ || wall - *doubted_since_ >= longest_doubt) {
        doubted_since_.reset();
        is_inherited_ = false;
        puts_mail_off_ = false;
        confirmed_offset_ = offset;
    }
    return {wall,           Time(instant.time_since_epoch() + confirmed_offset_),
            doubted_since_, instant - last_jump_,
            is_inherited_,  puts_mail_off_};
}

void ClockWatch::note_mail_put_off() {
    const std::lock_guard lock(mutex_);
    puts_mail_off_ = true;
}

void ClockWatch::resume(const TimeReading& earlier, Time wall, Instant instant) {
    const auto gap = wall - earlier.confirmed;
    if (gap > -smallest_jump && gap < longest_plain_downtime) {
        return;
    }
    const auto since_then = wall - earlier.wall;
    const bool is_same_jump = since_then > -smallest_jump && since_then < longest_plain_downtime;
    const std::lock_guard lock(mutex_);
    offset_ = wall.time_since_epoch() - instant.time_since_epoch();
    confirmed_offset_ = earlier.confirmed.time_since_epoch() - instant.time_since_epoch();
    last_jump_ = instant;
    doubted_since_ = is_same_jump ? earlier.doubted_since.value_or(wall) : wall;
    is_inherited_ = true;
}

}  // namespace hisp
