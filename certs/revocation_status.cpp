#include "certs/revocation_status.h"

#include <algorithm>

namespace hisp::certs {
namespace {

using namespace std::chrono_literals;

constexpr Duration clock_skew = 5min;
/// How long a statement without nextUpdate is relied on, since a newer one may come at any time.
constexpr Duration open_ended_reliance = 5min;
constexpr Duration open_ended_age = std::chrono::days(7);

}  // namespace

RevocationStatus UpdateTimes::apply_to(RevocationStatus::Status status, Time now) const {
    const auto outdated_at = next_update.value_or(this_update + open_ended_age);
    if (status != RevocationStatus::Status::Revoked && this_update > now + clock_skew) {
        return RevocationStatus::unknown("It is dated in the future. Check this machine's clock.");
    }
    if (status != RevocationStatus::Status::Revoked && outdated_at < now) {
        return RevocationStatus::unknown("It has been out of date since " +
                                         format_rfc3339(outdated_at) + '.');
    }
    return {.status = status,
            .until = next_update.value_or(std::min(outdated_at, now + open_ended_reliance)),
            .issued = this_update};
}

}  // namespace hisp::certs
