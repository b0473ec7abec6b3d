#pragma once

#include "mdn/report.h"
#include "mdn/writing.h"
#include "mime/entity.h"

/// The MDN as Direct uses it over SMTP, where `dispatched` means "in the recipient's mailbox".
namespace hisp::mdn {

Notice direct_notice(const Outcome& outcome);

/// For a notice from State::Accepted on.
std::string write_direct_notice(const Original& original, const Notice& notice, Time written);

/// Whether the sender wants a `dispatched` MDN as well. Naming the option asks for it, unless it
/// says false.
bool asks_for_final_delivery(const mime::Entity& message);

/// Who is to get the MDNs in place of `sender`, if the message asks for that (RFC 3798 2.1).
std::optional<Address> other_address_to_notify(const mime::Entity& message, const Address& sender);

/// The header fields that ask for final delivery.
std::string final_delivery_request(const Address& sender);

}  // namespace hisp::mdn
