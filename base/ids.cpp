#include "base/ids.h"

#include <algorithm>
#include <chrono>
#include <mutex>

#include <fmt/core.h>

#include "base/clock.h"
#include "base/crypto.h"
#include "base/text.h"

namespace hisp {

std::string random_uuid() {
    auto bytes = random_bytes(16);
    bytes[6] = static_cast<char>((static_cast<unsigned char>(bytes[6]) & 0x0FU) | 0x40U);
    bytes[8] = static_cast<char>((static_cast<unsigned char>(bytes[8]) & 0x3FU) | 0x80U);
    auto text = to_hex(bytes);
    for (const std::size_t dash : {8, 13, 18, 23}) {
        text.insert(dash, 1, '-');
    }
    return text;
}

std::chrono::microseconds SerialClock::next(const TimeReading& time,
                                            std::chrono::microseconds fraction) {
    using namespace std::chrono_literals;
    const bool is_past_downtime = time.is_inherited && time.wall > time.confirmed;
    const bool follows_the_wall = is_past_downtime || time.since_jump >= 5min;
    const auto now = (follows_the_wall ? time.wall : time.confirmed).time_since_epoch() + fraction;
    // Keeping serials in order is worth dates that are up to an hour ahead, but no more.
    last_ = last_ - now > 1h ? now : std::max(last_ + 1us, now);
    return last_;
}

std::string next_serial() {
    static const std::string process = to_hex(random_bytes(3));
    static std::mutex mutex;
    static SerialClock serials;
    const std::lock_guard lock(mutex);
    const auto fraction = std::chrono::floor<std::chrono::microseconds>(
        std::chrono::system_clock::now().time_since_epoch() % Duration(1));
    return fmt::format("{:014x}{}", serials.next(read_system_clock(), fraction).count(), process);
}

Time time_of_serial(std::string_view serial) {
    const std::chrono::microseconds made(parse_unsigned(serial.substr(0, 14), 16).value_or(0));
    return Time(std::chrono::floor<Duration>(made));
}

std::string serial_after(std::string_view serial) {
    return fmt::format("{:014x}", parse_unsigned(serial.substr(0, 14), 16).value_or(0) + 1);
}

std::string first_serial_at(Time time) {
    constexpr std::int64_t largest = (std::int64_t{1} << 56U) - 1;
    return fmt::format("{:014x}",
                       std::clamp<std::int64_t>(
                           std::chrono::microseconds(time.time_since_epoch()).count(), 0, largest));
}

std::string unguessable_id() {
    return to_hex(random_bytes(16));
}

}  // namespace hisp
