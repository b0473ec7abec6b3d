#include "hisp/doors/mhs/errors.h"

#include "base/unicode.h"

namespace hisp::mhs {
namespace {

/// Words an error for another node, without revealing our addresses or the state of our disks.
std::string for_a_peer(const Error& error) {
    switch (error.reason()) {
        case Reason::MailboxFull:
            return "The recipient's mailbox is full.";
        case Reason::UnknownRecipient:
        case Reason::EndToEndOnly:
            return "The party has no mailbox that could take it.";
        default:
            return error.temporary() ? "It cannot be taken just now. Send it again later."
                                     : error.detail();
    }
}

Error answered_with(const std::string& party, bool is_temporary, std::string_view words) {
    constexpr std::size_t most_words = 600;
    return {is_temporary ? Reason::PeerUnavailable : Reason::PeerRefused, "{} answered with {}",
            party, one_line(utf8_prefix(words, most_words))};
}

}  // namespace

// SOAP 1.1 4.4.1 asks for the fault on an unknown header, and MHS 2.5.4.2 for those on the limits.
bool is_owed_a_fault(const Error& error) {
    using enum Reason;
    const auto reason = error.reason();
    return reason == HeaderNotUnderstood || reason == MessageTooLarge || reason == TooManyParts ||
           reason == UnsupportedMediaType;
}

// The error codes are those of ebMS 4.2.3.4.
ErrorList ebxml_error_for(const Error& error) {
    using enum Reason;
    const auto with_code = [&](std::string code) {
        return ErrorList{!error.temporary(), std::move(code), for_a_peer(error)};
    };
    switch (error.reason()) {
        case UnknownParty:
        case UnknownContract:
            return with_code("ValueNotRecognized");
        case UnsupportedAction:
        case HeaderNotUnderstood:
            return with_code("NotSupported");
        case Inconsistent:
        case MessageIdInUse:
            return with_code("Inconsistent");
        case MalformedXml:
        case MalformedSoap:
            return with_code("OtherXml");
        case MalformedMessage:
        case HeadersTooLarge:
            return with_code("MimeProblem");
        case NotSender:
        case RelayDenied:
            return with_code("SecurityFailure");
        case Expired:
            return with_code("TimeToLiveExpired");
        default:
            return with_code("DeliveryFailure");
    }
}

// The fault follows MHS 2.7.1. Spine's code 200 means a system failure, and 201 a malformed
// message.
Fault fault_for(const Error& error) {
    if (error.reason() == Reason::WrongSoapVersion ||
        error.reason() == Reason::HeaderNotUnderstood) {
        return {error.reason() == Reason::WrongSoapVersion ? "SOAP:VersionMismatch"
                                                           : "SOAP:MustUnderstand",
                error.detail()};
    }
    return {error.temporary() ? "SOAP:Server" : "SOAP:Client",
            "Application Exception",
            {{error.temporary() ? "200" : "201", for_a_peer(error)}}};
}

Fault web_service_fault_for(const Error& error) {
    using enum Reason;
    switch (error.reason()) {
        case MissingAddressing:
            return {"wsa:MessageInformationHeaderRequired", error.detail()};
        case InvalidAddressing:
            return {"wsa:InvalidMessageInformationHeader", error.detail()};
        case UnknownParty:
            return {"wsa:DestinationUnreachable", error.detail()};
        case UnknownContract:
            return {"wsa:ActionNotSupported", error.detail()};
        // The code is not 200, after which callers would repeat the call (MHS 2.6.7.1).
        case GaveUp:
            return {"SOAP:Server", "Application Exception", {{"300", error.detail()}}};
        default:
            return fault_for(error);
    }
}

Error refusal_by(const std::string& party, const ErrorList& errors) {
    return answered_with(party, !errors.is_final, errors.describe());
}

Error refusal_by(const std::string& party, const Fault& fault) {
    return answered_with(party, fault.is_temporary(), fault.describe());
}

Error refusal_by(const std::string& party, const net::Response& response) {
    return answered_with(party, response.asks_to_retry(), fmt::format("HTTP {}.", response.status));
}

}  // namespace hisp::mhs
