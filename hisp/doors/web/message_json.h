#pragma once

#include "hisp/core/service/mailbox_entries.h"
#include "hisp/doors/web/api.h"

namespace hisp::web {

/// From the path.
core::MailboxEntry entry_of(const Exchange& exchange);

/// As `mailbox` holds it. `copies` are those for its recipients if the mailbox has sent it.
boost::json::object summary_json(const std::string& base, const Address& mailbox,
                                 const core::Message& message,
                                 const std::vector<core::Message>& copies);

boost::json::object message_json(const std::string& base, const Address& mailbox,
                                 const core::Fetched& fetched,
                                 const std::vector<core::Message>& copies);

/// With advice in plain words if it has failed.
boost::json::object recipient_json(const core::Status& status);

/// One for each recipient, if `mailbox` has sent it.
std::vector<core::Message> copies_for(store::Reader& reader, const Address& mailbox,
                                      const core::Message& message);

}  // namespace hisp::web
