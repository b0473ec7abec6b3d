#pragma once

#include <optional>

#include "base/time.h"

namespace hisp::fhircast {

struct Settings {
    bool enabled = false;
    /// Empty if a silent subscriber is never dropped.
    std::optional<Duration> answer_time;
};

}  // namespace hisp::fhircast
