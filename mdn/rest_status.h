#pragma once

#include <string>

#include "mdn/delivery.h"
#include "mdn/report.h"
#include "mime/message_id.h"

/// The MDN as the REST draft uses it, where `dispatched` means "not yet at the destination".
namespace hisp::mdn {

Notice rest_notice(const Outcome& outcome);

struct Original {
    MessageId id;
    Address sender;
    Address recipient;
};

/// An MDN from the recipient to the sender. The same arguments give the same bytes.
std::string write_rest_status(const Original& original, const Delivery& delivery, Time written);

}  // namespace hisp::mdn
