#pragma once

#include "mdn/report.h"
#include "mdn/writing.h"
#include "mime/entity.h"

/// The MDN as Direct uses it over SMTP, where `dispatched` means "in the recipient's mailbox".
namespace hisp::mdn {

Notice direct_notice(const Outcome& outcome);

/// For a notice from State::Accepted on.
std::string write_direct_notice(const Original& original, const Notice& notice, Time written);

/// Whether the sender wants a `dispatched` MDN as well. A garbled request is none.
bool asks_for_final_delivery(const mime::Entity& message);

/// The header fields that make that request.
std::string final_delivery_request(const Address& sender);

}  // namespace hisp::mdn
