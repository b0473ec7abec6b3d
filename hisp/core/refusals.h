#pragma once

#include "hisp/core/core.h"

namespace hisp::core {

/// What a refused request was about, as far as it is known.
struct Concern {
    std::string action;
    std::string target;
    std::string message_id;
    std::optional<Transfer> transfer;
};

/// Tells the operator, with the true cause: in the log, the metrics and the audit trail. Every
/// door calls this before it answers with an error. It does not throw.
Task<> record_refusal(Core& core, const Caller& caller, const Concern& concern, const Error& error);

}  // namespace hisp::core
