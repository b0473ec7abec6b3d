#pragma once

#include "hisp/core/mailstore/messages.h"
#include "hisp/core/service/core.h"

/// The recipient's word on a message, from the recipient or from their HISP.
namespace hisp::core {

struct StatusUpdate {
    Message message;
    /// Names the operation while the sender's HISP has not answered.
    std::optional<std::string> pending;
};

/// By the recipient or a delegate. The state here changes first, and stays changed even if the
/// sender's HISP then refuses, which is thrown.
Task<StatusUpdate> set_status(Core& core, const Caller& caller, const MessageName& name,
                              const mdn::Notice& notice, WaitMode wait_mode);

/// As set_status(), from a plain or sealed MDN.
Task<StatusUpdate> put_status_report(Core& core, const Caller& caller, const MessageName& name,
                                     std::string bytes, WaitMode wait_mode);

}  // namespace hisp::core
