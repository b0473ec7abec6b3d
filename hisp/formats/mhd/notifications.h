#pragma once

#include <optional>
#include <string>

#include "base/json.h"
#include "hisp/formats/xds/summary.h"

namespace hisp::mhd {

/// The Bundle of ITI-112, in R4 or R4B, from any broker.
struct Notice {
    /// Empty for a handshake or a heartbeat.
    std::optional<xds::Announcement> announcement;
    /// The `type` of its status.
    std::string type;
    /// The same when its broker tries again, even in a Bundle that it has made anew.
    std::string digest;
};

Notice read_notice(JsonView bundle);

}  // namespace hisp::mhd
