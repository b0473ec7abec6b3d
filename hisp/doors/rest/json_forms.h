#pragma once

#include "hisp/core/service/mailboxes.h"
#include "hisp/doors/rest/feeds.h"

/// This file has the JSON forms of the resources. `base` is the public URL of this server.
namespace hisp::rest {

std::string certs_json(const Address& address, const certs::Certificates& certificates);
std::string messages_json(const std::string& base, const Listing& listing);
std::string message_json(const std::string& base, const core::Fetched& fetched);
std::string status_json(const core::Status& status);

/// Parses a status update such as `{"state": "read"}` or `{"state": "failed", "reason": "..."}`.
mdn::Notice parse_notice(std::string_view body);

}  // namespace hisp::rest
