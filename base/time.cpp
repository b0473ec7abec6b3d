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
