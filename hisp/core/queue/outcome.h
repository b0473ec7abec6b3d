#pragma once

#include <optional>
#include "base/error.h"

namespace hisp::core {

/// The other HISP has taken something.
struct Handover {
    /// It has also verified and kept it, or no more than this will ever be heard.
    bool confirmed = false;
    /// It owes a notification, so silence is a failure.
    bool notice_due = false;
    /// Where to ask for a confirmation, if it said.
    std::string follow_up;
};

/// How an attempt ended.
struct Outcome {
    Handover handover;
    std::optional<Error> failure;

    /// The job stays in the queue.
    bool is_postponed() const { return failure && failure->temporary(); }
};

}  // namespace hisp::core
