#include "certs/standing.h"

#include <algorithm>

namespace hisp::certs {
namespace {

using namespace std::chrono_literals;

constexpr Duration clock_skew = 5min;
/// Without a nextUpdate, newer information may come at any time.
constexpr Duration open_ended_reliance = 5min;
constexpr Duration open_ended_age = std::chrono::days(7);

}  // namespace

Standing Currency::apply_to(Standing::Status status, Time now) const {
    const auto outdated_at = next_update.value_or(this_update + open_ended_age);
    if (status != Standing::Status::Revoked && this_update > now + clock_skew) {
        return Standing::unknown("It is dated in the future. Check this machine's clock.");
    }
    if (status != Standing::Status::Revoked && outdated_at < now) {
        return Standing::unknown("It has been out of date since " + format_rfc3339(outdated_at) +
                                 '.');
    }
    return {.status = status,
            .until = next_update.value_or(std::min(outdated_at, now + open_ended_reliance)),
            .issued = this_update};
}

}  // namespace hisp::certs
