#pragma once

#include <optional>

#include "base/time.h"

namespace hisp::fhircast {

struct Settings {
    bool enabled = false;
    /// How long a subscriber may take to answer an event. If it is empty, there is no limit.
    std::optional<Duration> answer_time;
};

}  // namespace hisp::fhircast
