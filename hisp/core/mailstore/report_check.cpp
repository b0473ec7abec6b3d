#include "hisp/core/mailstore/report_check.h"

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "certs/binding.h"
#include "certs/name_constraints.h"
#include "hisp/core/mailstore/layout.h"
#include "hisp/core/mailstore/messages.h"
#include "mdn/rest_status.h"
#include "mime/headers.h"

namespace hisp::core {
namespace {

Error wrong_report(std::string_view fault, const Message& message) {
    return {Reason::WrongReport, "The report {}. It has to be about {} to {}.", fault,
            message.id.bracketed(), message.to.str()};
}

Error unmatched(std::string_view fault) {
    return {Reason::WrongReport, "The report {}.", fault};
}

MessageId id_named_by(store::Reader& reader, const mdn::Report& report) {
    if (report.original_message_id) {
        return *report.original_message_id;
    }
    if (const auto message = find_by_envelope_id(reader, report.envelope_id)) {
        return message->id;
    }
    throw unmatched("names no message");
}

MessageId with_domain_in_lower_case(const MessageId& id) {
    const auto& text = id.str();
    const auto at = std::min(text.rfind('@'), text.size());
    return MessageId::try_parse(text.substr(0, at) + to_lower(text.substr(at))).value_or(id);
}

/// Returns the copy for the first of `recipients` who has one. Later ones may be its aliases.
std::optional<Message> copy_for_first_of(store::Reader& reader, const MessageId& id,
                                         const std::vector<Address>& recipients) {
    for (const auto& recipient : recipients) {
        for (const auto& spelling : {id, with_domain_in_lower_case(id)}) {
            if (auto message = find_message(reader, {recipient, spelling})) {
                return message;
            }
        }
    }
    return std::nullopt;
}

}  // namespace

std::vector<ReportMatch> match_signed_report(store::Reader& reader, const Address& receiver,
                                             const smime::Opened& opened) {
    const auto headers = mime::Entity::parse_leniently(opened.signed_part());
    const bool is_addressed = !opened.unaddressed_seal;
    // Whoever got a report on a message of their own with this id could encrypt it again to us.
    if (is_addressed && !mime::find_recipient(headers, receiver)) {
        throw unmatched("is addressed to another sender");
    }
    const auto report = mdn::read_report(opened.signed_part());
    const auto id = id_named_by(reader, report);

    const bool is_by_the_only_recipient =
        report.outcomes.size() == 1 &&
        certs::binding_of(opened.signer_path.at(0), opened.sender) == certs::Binding::Address;

    std::vector<ReportMatch> matches;
    std::string_view fault;
    for (const auto& outcome : report.outcomes) {
        // A domain's certificate signs for all its addresses, so an unsigned From settles nothing.
        // An address's own certificate shows whose alias the only recipient is.
        auto recipients = outcome.recipients;
        if ((!outcome.has_recipient_field && headers.has("From")) || is_by_the_only_recipient) {
            recipients.push_back(opened.sender);
        }
        auto message = copy_for_first_of(reader, id, recipients);
        // Disposition-Notification-To may have named a colleague, who has the same anchors.
        if (!message || (is_addressed ? message->from.domain() != receiver.domain()
                                      : message->from != receiver)) {
            fault = "names no message from here together with one of its recipients";
        } else if (!certs::speaks_for(opened.signer_path, message->to)) {
            fault = "is signed by a certificate that is not bound to the recipient";
        } else {
            matches.push_back({std::move(*message), outcome});
        }
    }
    if (matches.empty()) {
        throw unmatched(fault);
    }
    return matches;
}

mdn::Notice notice_in_signed_report(store::Reader& reader, const smime::Opened& opened,
                                    const Message& message) {
    for (const auto& match : match_signed_report(reader, message.from, opened)) {
        if (match.message.serial == message.serial) {
            return mdn::rest_notice(match.outcome);
        }
    }
    throw wrong_report("names another message or recipient", message);
}

mdn::Notice notice_in_plain_report(std::string_view report, const Message& message) {
    const auto read = mdn::read_report(report);
    if (read.original_message_id.value_or(message.id) != message.id) {
        throw wrong_report("names another message", message);
    }
    for (const auto& outcome : read.outcomes) {
        if (!outcome.has_recipient_field ||
            std::ranges::count(outcome.recipients, message.to) > 0) {
            return mdn::rest_notice(outcome);
        }
    }
    throw wrong_report("names another recipient", message);
}

std::optional<Message> find_by_envelope_id(store::Reader& reader, std::string_view envelope_id) {
    auto message = layout::messages.get(reader, envelope_id.substr(0, serial_length));
    return message && !message->envelope_id.empty() &&
                   equals_in_constant_time(message->envelope_id, envelope_id)
               ? message
               : std::nullopt;
}

}  // namespace hisp::core
