#pragma once

#include "hisp/core/service/core.h"

namespace hisp::core {

/// Throws unless the store answers, and takes writes again if it has failed at one.
Task<> require_healthy(Core& core);

/// Prometheus text, for admins.
std::string read_metrics(Core& core, const Caller& caller);

}  // namespace hisp::core
