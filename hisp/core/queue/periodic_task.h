#pragma once

#include <functional>

#include "base/task.h"

namespace hisp::core {

using PeriodicTask = std::function<Task<>()>;

/// Which servers of a cluster run a periodic task. For a moment, two servers may both take
/// themselves for the leader.
enum class RunsOn { Leader, EachServer };

}  // namespace hisp::core
