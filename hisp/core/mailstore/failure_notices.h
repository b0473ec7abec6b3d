#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"

namespace hisp::core {

using NoticeWriter = std::function<std::string(const Address& from, const MessageId& id)>;

/// Puts a message from this server into a mailbox.
void put_own_notice(const Change& change, const Address& recipient, const NoticeWriter& write);

/// Puts a failure notice into the sender's mailbox. Call it in the transaction in which the message
/// fails, so that there is only one notice.
void tell_sender_of_failure(const Change& change, const Message& failed,
                            const mdn::Failure& failure);

}  // namespace hisp::core
