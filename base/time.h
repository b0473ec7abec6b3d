#pragma once

#include <chrono>
#include <ctime>
#include <optional>
#include <string>
#include <string_view>

namespace hisp {

using Duration = std::chrono::milliseconds;
/// A point in time by the wall clock. It is for dates, and for whatever is stored or sent.
using Time = std::chrono::sys_time<Duration>;
/// A point on the monotonic clock, which nobody sets. It is for how long something takes or lasts,
/// and means nothing outside the process.
using Instant = std::chrono::time_point<std::chrono::steady_clock, Duration>;

Time time_from_utc(std::tm fields);
std::time_t to_time_t(Time time);

/// Formats `time` like `2021-06-10T08:00:00.000Z`.
std::string format_rfc3339(Time time);
/// Formats `time` like `2021-06-10`.
std::string format_date(Time time);
/// Formats `time` like `Thu, 10 Jun 2021 08:00:00 +0000`.
std::string format_rfc5322(Time time);
/// Formats `time` like `Thu, 10 Jun 2021 08:00:00 GMT`.
std::string format_http_date(Time time);

/// Parses a date, or a date and time with an optional offset. Without an offset it is UTC.
std::optional<Time> parse_rfc3339(std::string_view text);

/// Adds an ISO 8601 duration such as `P1Y2M` or `-PT1.5S` to `start`, by the calendar.
std::optional<Time> after_iso_duration(Time start, std::string_view text);

/// Parses whole numbers with the units ms, s, m, h and d, such as `90s` or `1h30m`.
std::optional<Duration> parse_duration(std::string_view text);
std::string format_duration(Duration duration);

}  // namespace hisp
