#pragma once

#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/doors/web/api.h"

namespace hisp::web {

/// Returns the mailbox entry that the request's path names.
core::MailboxEntry entry_of(const Exchange& exchange);

/// Writes the summary of a message as `mailbox` holds it. If the mailbox has sent the message,
/// `copies` are its recipients' copies.
boost::json::object summary_json(const std::string& base, const Address& mailbox,
                                 const core::Message& message,
                                 const std::vector<core::Message>& copies);

boost::json::object message_json(const std::string& base, const Address& mailbox,
                                 const core::Fetched& fetched,
                                 const std::vector<core::Message>& copies);

/// Writes one recipient's status, with advice in plain words if delivery has failed.
boost::json::object recipient_json(const core::Status& status);

/// Writes the summaries of messages that the mailbox in the path holds.
boost::json::array summaries_json(const Exchange& exchange,
                                  const std::vector<core::Message>& messages);

}  // namespace hisp::web
