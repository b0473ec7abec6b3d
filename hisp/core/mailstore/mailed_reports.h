#pragma once

#include "mdn/report.h"
#include "smime/open.h"
#include "hisp/core/audit/change.h"

/// Reports that come as mail, with no path to say which message they are about.
namespace hisp::core {

/// A verified MDN or DSN for the hosted address `sender`. One that fits no message of theirs, or
/// whose signer may not speak for its recipient, is put on record and changes nothing.
void apply_mailed_report(const Change& change, const Address& sender, const smime::Opened& opened);

/// A DSN from a mail server on the way. It has no signature, so it counts only if it has the
/// message's envelope id, which nobody else has seen. Throws if it does not count.
void apply_bounce(const Change& change, const Address& sender, const mdn::Report& bounce);

}  // namespace hisp::core
