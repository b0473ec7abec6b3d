#pragma once

#include "hisp/core/service/core.h"

namespace hisp::core {

/// What a refused request was about, as far as it is known.
struct RefusedRequest {
    std::string action;
    std::string target;
    std::string message_id;
    std::optional<Transfer> transfer;
    /// Somebody was handing us a message.
    bool is_mail = false;
    /// The From of that message, which nothing vouches for.
    std::optional<Address> claimed_sender;
};

/// Of a message that may be in any state. It does not throw.
std::optional<Address> claimed_sender_of(std::string_view message);

/// Comes before any costly work for a caller without a login. Throws Reason::Throttled if too much
/// has been refused to that client lately.
void require_welcome(Core& core, const Caller& caller);

/// Tells the operator, with the true cause: in the log, the metrics and the audit trail. Every
/// door calls this before it answers with an error. It does not throw.
Task<> record_refusal(Core& core, const Caller& caller, const RefusedRequest& refused,
                      const Error& error);

}  // namespace hisp::core
