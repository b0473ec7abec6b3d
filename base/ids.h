#pragma once

#include <string>
#include <string_view>

#include "base/clock_watch.h"
#include "base/time.h"

namespace hisp {

/// Returns a version 4 UUID (RFC 4122 4.4).
std::string random_uuid();

/// Supplies the timestamps in serials. It ignores a jump of the wall clock that lasts under five
/// minutes, so that serials made meanwhile stay in order. It goes backwards only when it is over
/// an hour ahead.
class SerialClock {
public:
    /// Returns the next timestamp. `fraction` is the wall clock's part below a millisecond.
    std::chrono::microseconds next(const TimeReading& time, std::chrono::microseconds fraction);

private:
    std::chrono::microseconds last_{};
};

/// Returns a new serial: 20 hexadecimal digits that sort by their time on a SerialClock.
std::string next_serial();

Time time_of_serial(std::string_view serial);

/// Returns a serial that sorts just after `serial`. It is not unique.
std::string serial_after(std::string_view serial);
constexpr std::size_t serial_length = 20;

/// Returns a bound that sorts before every serial of `time` or later, and after all earlier ones.
std::string first_serial_at(Time time);

/// Returns 128 random bits in hexadecimal, for names that must not be guessed.
std::string unguessable_id();

}  // namespace hisp
