#pragma once

#include "hisp/core/records.h"
#include "smime/open.h"

/// Whether a report is about a given message, and what it says of it.
namespace hisp::core {

/// From a logged-in recipient, for whom it is enough not to name anything else.
mdn::Notice notice_in_plain_report(std::string_view report, const Message& message);

/// The signed part itself has to name the message and its recipient. Throws the cause for the
/// operator.
mdn::Notice notice_in_opened_report(const smime::Opened& opened, const Message& message);

}  // namespace hisp::core
