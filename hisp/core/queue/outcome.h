#pragma once

#include <optional>

#include "base/error.h"

namespace hisp::core {

/// The result of handing a message or a status to the other side.
struct Handover {
    /// Whether the other side has also verified and kept it, or no further answer is expected.
    bool confirmed = false;
    /// Whether the other side owes a notification, so that silence is a failure.
    bool notice_due = false;
    /// Where to ask for a confirmation later, if the other side named such a place.
    std::string follow_up;
};

/// How an attempt ended.
struct Outcome {
    Handover handover;
    std::optional<Error> failure;

    /// Returns whether the failure is temporary, so that the job stays in the queue.
    bool is_postponed() const { return failure && failure->temporary(); }
};

}  // namespace hisp::core
