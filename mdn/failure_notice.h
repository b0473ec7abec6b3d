#pragma once

#include "mdn/writing.h"

namespace hisp::mdn {

struct FailedMessage {
    Original original;
    std::string subject;
    Time sent;
    Failure failure;
    bool may_have_arrived = true;
};

/// Explains in plain words what a failure means and what the sender should do.
std::string_view advice_for(Reason reason, bool may_have_arrived);

/// Writes a DSN (RFC 3464) for the sender that begins with an explanation in plain words.
std::string write_failure_notice(const FailedMessage& failed, const Address& from,
                                 const MessageId& id, Time now);

}  // namespace hisp::mdn
