#include "base/time.h"

#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "base/text.h"

namespace hisp {
namespace {

using namespace std::chrono_literals;

struct Unit {
    std::string_view suffix;
    Duration length;
};
constexpr std::array<Unit, 5> units{{{"d", 24h}, {"h", 1h}, {"m", 1min}, {"s", 1s}, {"ms", 1ms}}};

// The program never leaves the C locale, so the names of days and months are English.
std::string format_utc(Time time, const char* pattern) {
    const std::time_t seconds = to_time_t(time);
    std::tm fields{};
    gmtime_r(&seconds, &fields);
    std::array<char, 64> text{};
    return {text.data(), std::strftime(text.data(), text.size(), pattern, &fields)};
}

std::string_view take_while(std::string_view& text, bool (*wanted)(char)) {
    const auto size =
        static_cast<std::size_t>(std::ranges::find_if_not(text, wanted) - text.begin());
    const auto taken = text.substr(0, size);
    text.remove_prefix(size);
    return taken;
}

/// Consumes a number followed by `unit` from the start of `text`, and returns it in thousandths.
/// Returns zero if `text` does not start that way.
std::int64_t take_thousandths(std::string_view& text, char unit) {
    auto rest = text;
    const auto whole = parse_unsigned(take_while(rest, is_digit));
    std::string fraction;
    if (unit == 'S' && rest.starts_with('.')) {
        rest.remove_prefix(1);
        fraction = take_while(rest, is_digit);
    }
    if (!whole || *whole > UINT32_MAX || !rest.starts_with(unit)) {
        return 0;
    }
    text = rest.substr(1);
    fraction.resize(3, '0');
    return static_cast<std::int64_t>(*whole * 1000 + parse_unsigned(fraction).value());
}

}  // namespace

Time time_from_utc(std::tm fields) {
    return Time(std::chrono::seconds(timegm(&fields)));
}

std::time_t to_time_t(Time time) {
    return std::chrono::floor<std::chrono::seconds>(time).time_since_epoch().count();
}

std::string format_rfc3339(Time time) {
    const auto fraction = time - std::chrono::floor<std::chrono::seconds>(time);
    return fmt::format("{}.{:03}Z", format_utc(time, "%Y-%m-%dT%H:%M:%S"), fraction.count());
}

std::string format_date(Time time) {
    return format_utc(time, "%Y-%m-%d");
}

std::string format_rfc5322(Time time) {
    return format_utc(time, "%a, %d %b %Y %H:%M:%S +0000");
}

std::string format_http_date(Time time) {
    return format_utc(time, "%a, %d %b %Y %H:%M:%S GMT");
}

std::optional<Time> parse_rfc3339(std::string_view text) {
    std::string whole_seconds(text);
    if (const auto dot = text.find('.'); dot != std::string_view::npos) {
        whole_seconds.erase(dot, text.find_first_not_of("0123456789", dot + 1) - dot);
    }
    for (const char* pattern : {"%Y-%m-%dT%H:%M:%S%z", "%Y-%m-%dT%H:%M:%S", "%Y-%m-%d"}) {
        std::tm fields{};
        const char* end = strptime(whole_seconds.c_str(), pattern, &fields);
        const auto date =
            std::chrono::year(fields.tm_year + 1900) / (fields.tm_mon + 1) / fields.tm_mday;
        if (end != nullptr && *end == '\0' && date.ok() && text.find('-') == 4) {
            return time_from_utc(fields) - std::chrono::seconds(fields.tm_gmtoff);
        }
    }
    return std::nullopt;
}

// XML Schema part 2, 3.2.6 and appendix E
std::optional<Time> after_iso_duration(Time start, std::string_view text) {
    using namespace std::chrono;
    const int sign = text.starts_with('-') ? -1 : 1;
    text.remove_prefix(sign < 0 ? 1 : 0);
    if (!text.starts_with('P') || text.ends_with('P') || text.ends_with('T')) {
        return std::nullopt;
    }
    auto [date, time] = cut(text.substr(1), 'T');
    auto month_count = take_thousandths(date, 'Y') / 1000 * 12;
    month_count += take_thousandths(date, 'M') / 1000;
    auto length = Duration(take_thousandths(date, 'D') * 86400);
    length += Duration(take_thousandths(time, 'H') * 3600);
    length += Duration(take_thousandths(time, 'M') * 60);
    length += Duration(take_thousandths(time, 'S'));
    if (!date.empty() || !time.empty() || month_count > std::int64_t{12} * 9999) {
        return std::nullopt;
    }
    const auto midnight = floor<days>(start);
    const auto moved = year_month_day(midnight) + months(sign * month_count);
    const auto day = moved.ok() ? sys_days(moved) : sys_days(moved.year() / moved.month() / last);
    return day + (start - midnight) + sign * length;
}

std::optional<Duration> parse_duration(std::string_view text) {
    constexpr Duration longest = 24h * 36500;
    Duration total{};
    do {
        const auto count = parse_unsigned(take_while(text, is_digit));
        const auto suffix = take_while(text, [](char c) { return !is_digit(c); });
        const auto* unit = std::ranges::find(units, trim(suffix), &Unit::suffix);
        if (!count || unit == units.end() ||
            *count > static_cast<std::uint64_t>((longest - total) / unit->length)) {
            return std::nullopt;
        }
        total += unit->length * static_cast<Duration::rep>(*count);
    } while (!text.empty());
    return total;
}

std::string format_duration(Duration duration) {
    const auto* unit = std::ranges::find_if(units, [&](const Unit& candidate) {
        return duration % candidate.length == Duration::zero();
    });
    return duration == Duration::zero()
               ? "0s"
               : fmt::format("{}{}", duration / unit->length, unit->suffix);
}

}  // namespace hisp
