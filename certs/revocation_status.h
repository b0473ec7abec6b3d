#pragma once

#include <optional>
#include <string>

#include "base/time.h"

namespace hisp::certs {

/// What a CRL or an OCSP responder says of one certificate.
struct RevocationStatus {
    enum class Status { Good, Revoked, Unknown };

    Status status = Status::Unknown;
    /// The time until which the status may be relied on.
    Time until;
    /// A sentence that says why the status is Status::Unknown.
    std::string why;
    /// The thisUpdate time of the CRL or OCSP response.
    Time issued;

    static RevocationStatus unknown(std::string why) { return {.why = std::move(why)}; }
};

/// When a CRL or OCSP response was issued, and when the next is due (RFC 5280 5.1.2.5,
/// RFC 6960 2.4).
struct UpdateTimes {
    Time this_update;
    std::optional<Time> next_update;

    /// Returns `status` as far as it holds at `now`. An outdated or future-dated statement gives
    /// Status::Unknown, except that it still proves a revocation.
    RevocationStatus apply_to(RevocationStatus::Status status, Time now) const;
};

}  // namespace hisp::certs
