#include "mdn/failure_notice.h"

#include "base/unicode.h"
#include "mime/compose.h"

namespace hisp::mdn {
namespace {

struct Explanation {
    /// The enhanced status code (RFC 3463).
    std::string_view status;
    std::string_view advice;
};

Explanation explain(Reason reason, bool may_have_arrived) {
    using enum Reason;
    switch (reason) {
        case UnknownRecipient:
            return {"5.1.1", "The address does not exist. Check its spelling with the recipient."};
        case UnknownHost:
            return {"5.1.2",
                    "No server that takes mail was found for the address. Check its spelling with "
                    "the recipient."};
        case PeerRefused:
        case NotVerified:
            return {reason == NotVerified ? "5.7.0" : "5.0.0",
                    "The recipient's side turned it away. Check the address, show this to your "
                    "operator, and reach the recipient another way meanwhile."};
        case MessageTooLarge:
            return {"5.3.4", "It is too large. Send the attachments in several messages."};
        case MailboxFull:
            return {
                "5.2.2",
                "The recipient's mailbox is full. Tell them another way, and then send it again."};
        case NoNotification:
        case GaveUp:
        case Expired:
        case Cancelled:
            if (!may_have_arrived) {
                return {"5.4.7", "It never left. Check the address, and send it again."};
            }
            return {"5.4.7",
                    "Its arrival was not confirmed in time. It may have arrived all the same: ask "
                    "the recipient, or send it again."};
        case NoCertificate:
            return {"5.7.0",
                    "No certificate for secure mail was found for the address. Check with the "
                    "recipient that it is their Direct address."};
        case CertificateExpired:
        case CertificateNotYetValid:
        case CertificateRevoked:
        case CertificateUntrusted:
        case NoCommonAnchor:
        case RevocationUnknown:
        case WeakAlgorithm:
        case WrongBinding:
        case WrongUsage:
            return {"5.7.0",
                    "Your organisation and theirs do not trust each other's certificates. Show "
                    "this to your operator, and reach the recipient another way meanwhile."};
        case RecipientFailed:
            return {"5.0.0", "The recipient's side reported a failure. Ask the recipient."};
        default:
            return {"5.0.0",
                    "It could not be delivered. Show this to your operator, and reach the "
                    "recipient another way meanwhile."};
    }
}

}  // namespace

std::string_view advice_for(Reason reason, bool may_have_arrived) {
    return explain(reason, may_have_arrived).advice;
}

std::string write_failure_notice(const FailedMessage& failed, const Address& from,
                                 const MessageId& id, Time now) {
    const auto& original = failed.original;
    const auto [status, advice] = explain(failed.failure.reason, failed.may_have_arrived);
    const auto text = fmt::format(
        "Your message to {} has failed.\n\n{}\n\nSubject: {}\nSent: {}\nMessage-ID: {}\n"
        "Details: {} [{}]\n\nThis concerns only that recipient. Nobody reads replies to this "
        "notice.\n",
        original.recipient.str(), advice, one_line(failed.subject), format_rfc5322(failed.sent),
        original.id.bracketed(), one_line(failed.failure.text),
        reason_codes.of(failed.failure.reason));
    const auto fields = fmt::format(
        "Reporting-MTA: dns; {}\r\nX-Original-Message-ID: {}\r\n\r\n"
        "Final-Recipient: rfc822; {}\r\nAction: failed\r\nStatus: {}\r\n",
        from.domain().str(), original.id.bracketed(), original.recipient.str(), status);
    auto report = mime::multipart_node(
        "multipart/report; report-type=delivery-status",
        {mime::text_node(text), {{{"Content-Type", "message/delivery-status"}}, fields}});
    report.fields.emplace_back("Auto-Submitted", "auto-replied");  // RFC 3834 5
    return mime::compose({.from = from,
                          .recipients = {.to = {original.sender}},
                          .subject = "Delivery failed: your message to " + original.recipient.str(),
                          .id = id,
                          .date = now,
                          .in_reply_to = original.id},
                         std::move(report));
}

}  // namespace hisp::mdn
