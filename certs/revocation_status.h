#pragma once

#include <optional>
#include <string>

#include "base/time.h"

namespace hisp::certs {

/// What a CRL or an OCSP responder says of one certificate.
struct RevocationStatus {
    enum class Status { Good, Revoked, Unknown };

    Status status = Status::Unknown;
    /// Until when it may be relied on.
    Time until;
    /// With Status::Unknown, as a sentence.
    std::string why;
    /// When the source said so.
    Time issued;

    static RevocationStatus unknown(std::string why) { return {.why = std::move(why)}; }
};

/// When a statement is from, and when the next is due (RFC 5280 5.1.2.5, RFC 6960 2.4).
struct Currency {
    Time this_update;
    std::optional<Time> next_update;

    /// What remains of `status` at `now`. An outdated statement still proves a revocation.
    RevocationStatus apply_to(RevocationStatus::Status status, Time now) const;
};

}  // namespace hisp::certs
