#pragma once

#include "hisp/core/audit.h"

namespace hisp::core {

/// Puts a notice into the sender's mailbox. Call it in the transaction in which the message fails,
/// which happens once.
void tell_sender_of_failure(const Change& change, const Message& failed,
                            const mdn::Failure& failure);

}  // namespace hisp::core
