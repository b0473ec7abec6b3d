#pragma once

#include "mdn/report.h"
#include "mdn/writing.h"
#include "mime/entity.h"

/// The MDN as Direct uses it over SMTP, where `dispatched` means "in the recipient's mailbox".
namespace hisp::mdn {

Notice direct_notice(const Outcome& outcome);

/// Writes the MDN for `notice`, whose state must be State::Accepted or later.
std::string write_direct_notice(const Original& original, const Notice& notice, Time written);

/// Whether the sender asks for a `dispatched` MDN besides the `processed` one. Naming the option
/// asks for it, unless its value is false.
bool asks_for_final_delivery(const mime::Entity& message);

/// Returns the address that is to get the MDNs in place of `sender`, if the message names one
/// (RFC 3798 2.1).
std::optional<Address> other_address_to_notify(const mime::Entity& message, const Address& sender);

/// Returns the header fields that ask for a notification of final delivery.
std::string final_delivery_request(const Address& sender);

}  // namespace hisp::mdn
