#pragma once

#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"
#include "mdn/report.h"
#include "smime/open.h"
#include "store/store.h"

/// The rules that decide which messages a report is about, and what it says of them.
namespace hisp::core {

struct ReportMatch {
    Message message;
    mdn::Outcome outcome;
};

/// Matches a verified MDN or DSN for `receiver` to messages, by one rule for every route. A report
/// counts for a message if its signed part leaves no doubt about that message and its recipient,
/// and the signer's certificate is bound to that recipient. Throws the cause if it counts for none.
std::vector<ReportMatch> match_signed_report(store::Reader& reader, const Address& receiver,
                                             const smime::Opened& opened);

/// Returns what a signed report says of `message`, by the rule of match_signed_report(). Throws if
/// the report is about another message.
mdn::Notice notice_in_signed_report(store::Reader& reader, const smime::Opened& opened,
                                    const Message& message);

/// Returns what a logged-in recipient's unsigned report says of `message`. The report need not name
/// the message or its recipient, but must not name others.
mdn::Notice notice_in_plain_report(std::string_view report, const Message& message);

/// Finds the message that left here with this envelope id (RFC 3461 4.4), which is a secret.
std::optional<Message> find_by_envelope_id(store::Reader& reader, std::string_view envelope_id);

}  // namespace hisp::core
