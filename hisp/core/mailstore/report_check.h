#pragma once

#include "mdn/report.h"
#include "smime/open.h"
#include "store/store.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Which messages a report is about, and what it says of them.
namespace hisp::core {

struct ReportMatch {
    Message message;
    mdn::Outcome outcome;
};

/// The one rule for a verified MDN or DSN that has come for `receiver`, by any route. It counts for
/// a message where its signed part leaves no doubt about that message and its recipient, and the
/// certificate that signed it is bound to that recipient. Throws the cause if it counts for none.
std::vector<ReportMatch> match_signed_report(store::Reader& reader, const Address& receiver,
                                             const smime::Opened& opened);

/// What a report that was put on the status of `message` says, by that rule.
mdn::Notice notice_in_signed_report(store::Reader& reader, const smime::Opened& opened,
                                    const Message& message);

/// From a logged-in recipient, for whom it is enough not to name anything else.
mdn::Notice notice_in_plain_report(std::string_view report, const Message& message);

/// Empty unless a message has left here with this envelope id (RFC 3461 4.4), which is a secret.
std::optional<Message> find_by_envelope_id(store::Reader& reader, std::string_view envelope_id);

}  // namespace hisp::core
