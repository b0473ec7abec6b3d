#pragma once

#include "hisp/core/queue/transport.h"

namespace hisp::core {

/// How an attempt ended.
struct Outcome {
    Handover handover;
    std::optional<Error> failure;

    /// The job stays in the queue.
    bool is_postponed() const { return failure && failure->temporary(); }
};

}  // namespace hisp::core
