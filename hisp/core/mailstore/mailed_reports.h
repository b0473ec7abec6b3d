#pragma once

#include "hisp/core/audit/change.h"
#include "mdn/report.h"
#include "smime/open.h"

/// Reports that come as mail, with no URI to say which message they are about.
namespace hisp::core {

/// Applies a verified MDN or DSN for the hosted address `sender`. A report that fits no message of
/// theirs, or whose signer may not speak for its recipient, is audited and changes nothing.
void apply_mailed_report(const Change& change, const Address& sender, const smime::Opened& opened);

/// Applies a DSN from a relay. It has no signature, so it counts only if it has the message's
/// envelope id, which only the relays have seen. Throws if it does not count.
void apply_bounce(const Change& change, const Address& sender, const mdn::Report& bounce);

}  // namespace hisp::core
