#include "base/ids.h"

#include <algorithm>
#include <chrono>
#include <mutex>

#include <fmt/core.h>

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

std::string next_serial() {
    using std::chrono::microseconds;
    static const std::string process = to_hex(random_bytes(3));
    static std::mutex mutex;
    static microseconds last{};

    const auto now = std::chrono::system_clock::now().time_since_epoch();
    const std::lock_guard lock(mutex);
    last = std::max(last + microseconds(1), std::chrono::floor<microseconds>(now));
    return fmt::format("{:014x}{}", last.count(), process);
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
