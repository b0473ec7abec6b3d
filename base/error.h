#pragma once

#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include <fmt/core.h>

#include "base/names.h"
#include "base/time.h"

namespace hisp {

/// Why something was refused or failed. Each has a stable code, listed in docs/ehr/rest-api.md.
enum class Reason {
    // Input
    InvalidArgument,
    InvalidSetting,
    UnusableFile,
    MalformedRequest,
    MalformedMessage,
    MalformedReport,
    MalformedXml,
    MalformedJson,
    InvalidResource,
    InvalidAddress,
    InvalidFrom,
    InvalidMessageId,
    NotAddressed,
    WrongReport,
    MethodNotAllowed,
    NotAcceptable,
    UnsupportedMediaType,
    // SOAP and subscriptions
    MalformedSoap,
    WrongSoapVersion,
    HeaderNotUnderstood,
    UnsupportedAction,
    InvalidMetadata,
    InvalidFilter,
    InvalidTopic,
    UnknownTopic,
    UnknownDialect,
    MultipleTopics,
    UnknownPolicy,
    InvalidTermination,
    InvalidConsumer,
    UnknownSubscription,
    WrongState,
    // NHS MHS
    UnknownParty,
    UnknownContract,
    Inconsistent,
    Expired,
    MissingAddressing,
    InvalidAddressing,
    // Limits
    MessageTooLarge,
    HeadersTooLarge,
    MimeTooDeep,
    TooManyParts,
    TooManyRecipients,
    TooManyStatuses,
    MailboxFull,
    ArchiveTooLarge,
    HubFull,
    // Access
    LoginRequired,
    LoginFailed,
    CodeRequired,
    Throttled,
    Forbidden,
    NotSender,
    EndToEndOnly,
    RelayDenied,
    NotFound,
    UnknownRecipient,
    AlreadyExists,
    MessageIdInUse,
    // S/MIME
    NotVerified,
    NotEncrypted,
    NotSigned,
    MalformedEnvelope,
    NoDecryptionKey,
    DecryptionFailed,
    BadSignature,
    WeakAlgorithm,
    // Trust
    NoCertificate,
    NoOwnCertificate,
    CertificateExpired,
    CertificateNotYetValid,
    CertificateUntrusted,
    WrongBinding,
    WrongUsage,
    NoCommonAnchor,
    CertificateRevoked,
    RevocationUnknown,
    BundleUnusable,
    // Delivery
    UnknownHost,
    AddressNotAllowed,
    PeerUnreachable,
    PeerTlsInvalid,
    PeerUnavailable,
    PeerRefused,
    FeedUnusable,
    DownloadFailed,
    TimedOut,
    NoNotification,
    GaveUp,
    Cancelled,
    RecipientFailed,
    // This installation
    CannotListen,
    WrongMasterKey,
    StoreTooNew,
    StoreFull,
    StoreUnavailable,
    StoreFailure,
    ClockInDoubt,
    Internal,
};

extern const Names<Reason> reason_codes;

/// The one error type: a reason, and a sentence for a person that names the next step.
class Error : public std::runtime_error {
public:
    template <class... Args>
    Error(Reason reason, fmt::format_string<Args...> detail, Args&&... args)
        : std::runtime_error(""),
          reason_(reason),
          detail_(std::make_shared<const std::string>(
              fmt::format(detail, std::forward<Args>(args)...))) {}

    /// Converts any exception to an Error. One of another type becomes the cause of a
    /// Reason::Internal error.
    static Error from(const std::exception& exception);

    Reason reason() const { return reason_; }
    std::string_view code() const { return reason_codes.of(reason_); }
    std::string detail() const { return what(); }
    const char* what() const noexcept override { return detail_ ? detail_->c_str() : ""; }

    /// Whether trying again later may succeed.
    bool temporary() const;
    /// Whether the fault lies with this server, and so says nothing of the request or its sender.
    bool is_server_fault() const;

    /// Attaches the start or end of the validity period that caused this refusal. On the other side
    /// of that time there would be no refusal.
    Error with_validity_boundary(std::optional<Time> time) const;
    std::optional<Time> validity_boundary() const { return validity_boundary_; }

    /// Attaches the underlying cause, which only the operator may see.
    Error because(const Error& cause) const;
    const Error& root_cause() const { return cause_ ? *cause_ : *this; }

    /// Attaches the status code with which another server refused.
    Error with_peer_status(int status) const;
    std::optional<int> peer_status() const { return peer_status_; }

private:
    Reason reason_;
    /// The text is shared here, because copies of an error go to other threads and ThreadSanitizer
    /// cannot see how std::runtime_error shares its own text.
    std::shared_ptr<const std::string> detail_;
    std::optional<int> peer_status_;
    std::optional<Time> validity_boundary_;
    std::shared_ptr<const Error> cause_;
};

}  // namespace hisp
