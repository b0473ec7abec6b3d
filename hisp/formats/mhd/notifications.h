#pragma once

#include <optional>
#include <string>

#include "base/json.h"
#include "hisp/formats/xds/summary.h"

namespace hisp::mhd {

/// The content of an ITI-112 notification Bundle, in R4 or R4B, from any broker.
struct ParsedNotification {
    /// What the notification announces. It is empty for a handshake or a heartbeat.
    std::optional<xds::Announcement> announcement;
    /// The `type` of the Bundle's SubscriptionStatus.
    std::string type;
    /// A digest that stays the same when the broker retries, even with a newly built Bundle.
    std::string digest;
};

ParsedNotification read_notice(JsonView bundle);

}  // namespace hisp::mhd
