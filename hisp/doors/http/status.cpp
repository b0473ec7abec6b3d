#include "hisp/doors/http/status.h"

#include "hisp/core/auth/login.h"
#include "hisp/doors/http/paths.h"

namespace hisp::http {

int status_of(Reason reason) {
    using enum Reason;
    switch (reason) {
        case InvalidArgument:
        case MalformedRequest:
        case MalformedMessage:
        case MalformedReport:
        case MalformedXml:
        case MalformedJson:
        case InvalidResource:
        case InvalidAddress:
        case InvalidFrom:
        case InvalidMessageId:
        case NotAddressed:
        case WrongReport:
        case MimeTooDeep:
        case TooManyParts:
        case TooManyRecipients:
        case MalformedSoap:
        case UnsupportedAction:
        case InvalidMetadata:
        case InvalidFilter:
        case InvalidTopic:
        case Inconsistent:
        case MissingAddressing:
        case InvalidAddressing:
        case UnknownTopic:
        case UnknownDialect:
        case MultipleTopics:
        case UnknownPolicy:
        case InvalidTermination:
        case InvalidConsumer:
        case UnknownSubscription:
            return 400;
        case LoginRequired:
        case LoginFailed:
        case CodeRequired:
            return 401;
        case Forbidden:
        case NotSender:
        case EndToEndOnly:
        case NotVerified:
        case NotEncrypted:
        case NotSigned:
        case MalformedEnvelope:
        case NoDecryptionKey:
        case DecryptionFailed:
        case BadSignature:
        case WeakAlgorithm:
        case NoCertificate:
        case NoOwnCertificate:
        case CertificateExpired:
        case CertificateNotYetValid:
        case CertificateUntrusted:
        case WrongBinding:
        case WrongUsage:
        case NoCommonAnchor:
        case UnknownHost:
        case AddressNotAllowed:
        case FeedUnusable:
        case RelayDenied:
        case CertificateRevoked:
        case RevocationUnknown:
            return 403;
        case NotFound:
        case UnknownRecipient:
        case UnknownParty:
        case UnknownContract:
            return 404;
        case MethodNotAllowed:
            return 405;
        case NotAcceptable:
            return 406;
        case AlreadyExists:
        case MessageIdInUse:
        case WrongState:
        case Cancelled:
            return 409;
        case MessageTooLarge:
        case HeadersTooLarge:
        case ArchiveTooLarge:
            return 413;
        case UnsupportedMediaType:
            return 415;
        case Throttled:
        case TooManyStatuses:
        case HubFull:
            return 429;
        case PeerUnreachable:
        case PeerTlsInvalid:
        case PeerUnavailable:
        case PeerRefused:
        case RecipientFailed:
        case BundleUnusable:
        case DownloadFailed:
            return 502;
        case StoreFailure:
        case StoreUnavailable:
        case ClockInDoubt:
            return 503;
        case GaveUp:
        case Expired:
        case TimedOut:
        case NoNotification:
            return 504;
        case StoreFull:
        case MailboxFull:
            return 507;
        // These two SOAP faults have the status 500 (SOAP 1.2 part 2, 7.5.2.2).
        case WrongSoapVersion:
        case HeaderNotUnderstood:
        case InvalidSetting:
        case UnusableFile:
        case CannotListen:
        case WrongMasterKey:
        case StoreTooNew:
        case Internal:
            break;
    }
    return 500;
}

net::Response bare_response(int status) {
    net::Response response{status};
    if (status == 401) {
        response.headers.add("WWW-Authenticate", R"(Basic realm="hisp", charset="UTF-8")");
        response.headers.add("WWW-Authenticate", R"(Bearer realm="hisp")");
    }
    if (status == 429) {
        const auto wait = std::chrono::ceil<std::chrono::seconds>(core::login_retry_interval);
        response.headers.add("Retry-After", std::to_string(wait.count()));
    }
    return response;
}

net::Response bare_refusal(const Error& error) {
    auto response = bare_response(error.peer_status().value_or(status_of(error.reason())));
    response.headers.add(std::string(reason_header), std::string(error.code()));
    return response;
}

void add_protective_headers(net::Response& response) {
    response.headers.add("Cache-Control", "no-store");
    if (!response.body.empty()) {
        // A correspondent's content must not run on our origin if a browser opens it.
        response.headers.add("X-Content-Type-Options", "nosniff");
        if (!response.headers.find("Content-Security-Policy")) {
            response.headers.add("Content-Security-Policy", "default-src 'none'; sandbox");
        }
        response.headers.add("Vary", "Accept");
    }
}

}  // namespace hisp::http
