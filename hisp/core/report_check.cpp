#include "hisp/core/report_check.h"

#include "mdn/rest_status.h"
#include "mime/headers.h"

namespace hisp::core {
namespace {

Error wrong_report(std::string_view fault, const Message& message) {
    return {Reason::WrongReport, "The report {}. It has to be about {} to {}.", fault,
            message.id.bracketed(), message.to.str()};
}

mdn::Outcome outcome_for(const mdn::Report& report, const Message& message) {
    if (report.original_message_id.value_or(message.id.str()) != message.id.str()) {
        throw wrong_report("names another message", message);
    }
    for (const auto& outcome : report.outcomes) {
        if (outcome.recipient.value_or(message.to) == message.to) {
            return outcome;
        }
    }
    throw wrong_report("names another recipient", message);
}

}  // namespace

mdn::Notice notice_in_plain_report(std::string_view report, const Message& message) {
    return mdn::rest_notice(outcome_for(mdn::read_report(report), message));
}

mdn::Notice notice_in_opened_report(const smime::Opened& opened, const Message& message) {
    if (opened.sender != message.to) {
        throw wrong_report("is signed for " + opened.sender.str(), message);
    }
    const auto signed_headers = mime::Entity::parse_leniently(opened.signed_part());
    // Whoever got a status for a message of their own with this id could encrypt it again to us.
    if (signed_headers.has("To") && !mime::recipients_of(signed_headers).includes(message.from)) {
        throw wrong_report("is addressed to another sender", message);
    }
    const auto report = mdn::read_report(opened.signed_part());
    if (!report.original_message_id) {
        throw wrong_report("names no message", message);
    }
    const auto outcome = outcome_for(report, message);
    // A domain's certificate signs for all its addresses, so an unsigned From settles nothing.
    if (!outcome.recipient && !signed_headers.has("From")) {
        throw wrong_report("names no recipient", message);
    }
    return mdn::rest_notice(outcome);
}

}  // namespace hisp::core
