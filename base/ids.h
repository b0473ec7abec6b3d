#pragma once

#include <string>
#include <string_view>

#include "base/clock_watch.h"
#include "base/time.h"

namespace hisp {

/// RFC 4122 4.4
std::string random_uuid();

/// The time in serials. It passes over a jump of the wall clock that lasts under five minutes, so
/// that what is made meanwhile keeps its place, and it goes back only where it is over an hour
/// ahead.
class SerialClock {
public:
    /// `fraction` is what the wall clock shows below a millisecond.
    std::chrono::microseconds next(const TimeReading& time, std::chrono::microseconds fraction);

private:
    std::chrono::microseconds last_{};
};

/// 20 hexadecimal digits that sort by the time they were made, as a SerialClock has it.
std::string next_serial();

Time time_of_serial(std::string_view serial);

/// One that sorts just after `serial`, and is not unique.
std::string serial_after(std::string_view serial);
constexpr std::size_t serial_length = 20;

/// Sorts before every serial of that time or later, and after all earlier ones.
std::string first_serial_at(Time time);

/// 128 random bits in hexadecimal, for names that must not be guessed.
std::string unguessable_id();

}  // namespace hisp
