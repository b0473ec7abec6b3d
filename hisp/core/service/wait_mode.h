#pragma once

#include "base/clock.h"
#include "hisp/core/records/settings.h"

namespace hisp::core {

/// Whether a caller waits for another HISP's answer.
enum class WaitMode { Wait, DoNotWait };

/// Returns the moment at which the queue takes over from a caller who begins to wait now.
inline Instant deadline_for(WaitMode wait_mode, const Clock& clock, const Settings& settings) {
    return clock.instant() + (wait_mode == WaitMode::Wait ? settings.sync_wait : Duration::zero());
}

}  // namespace hisp::core
