#include "hisp/doors/smtp/replies.h"

namespace hisp::smtp {
namespace {

std::pair<int, std::string_view> codes_of(const Error& error) {
    using enum Reason;
    switch (error.reason()) {
        case Throttled:
            return {454, "4.7.0"};
        case StoreUnavailable:
            return {451, "4.3.0"};
        case StoreFull:
            return {452, "4.3.1"};
        case MailboxFull:
            return {452, "4.2.2"};
        case LoginRequired:
            return {530, "5.7.0"};
        case LoginFailed:
        case CodeRequired:
            return {535, "5.7.8"};
        case InvalidArgument:
            return {501, "5.5.4"};
        case UnknownRecipient:
            return {550, "5.1.1"};
        case UnknownHost:
            return {550, "5.1.2"};
        case MessageTooLarge:
        case HeadersTooLarge:
            return {552, "5.3.4"};
        case InvalidAddress:
        case InvalidFrom:
        case InvalidMessageId:
        case MalformedMessage:
        case MalformedReport:
        case MessageIdInUse:
        case MimeTooDeep:
        case TooManyParts:
        case TooManyRecipients:
            return {554, "5.6.0"};
        default:
            // Verification may have failed for a temporary reason, and then the mail must not be
            // lost.
            return error.root_cause().temporary() ? std::pair(451, "4.3.0")
                                                  : std::pair(550, "5.7.1");
    }
}

}  // namespace

net::SmtpReply reply_to(const Error& error) {
    const auto [code, enhanced] = codes_of(error);
    return reply(code, fmt::format("{} [{}] {}", enhanced, error.code(), error.detail()));
}

}  // namespace hisp::smtp
