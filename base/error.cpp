#include "base/error.h"

namespace hisp {

const Names<Reason> reason_codes{
    {Reason::InvalidArgument, "invalid_argument"},
    {Reason::InvalidSetting, "invalid_setting"},
    {Reason::UnusableFile, "unusable_file"},
    {Reason::MalformedRequest, "malformed_request"},
    {Reason::MalformedMessage, "malformed_message"},
    {Reason::MalformedReport, "malformed_report"},
    {Reason::MalformedXml, "malformed_xml"},
    {Reason::MalformedJson, "malformed_json"},
    {Reason::InvalidResource, "invalid_resource"},
    {Reason::InvalidAddress, "invalid_address"},
    {Reason::InvalidFrom, "invalid_from"},
    {Reason::InvalidMessageId, "invalid_message_id"},
    {Reason::NotAddressed, "not_addressed"},
    {Reason::WrongReport, "wrong_report"},
    {Reason::MethodNotAllowed, "method_not_allowed"},
    {Reason::NotAcceptable, "not_acceptable"},
    {Reason::UnsupportedMediaType, "unsupported_media_type"},
    {Reason::MailboxFull, "mailbox_full"},
    {Reason::ArchiveTooLarge, "archive_too_large"},
    {Reason::HubFull, "hub_full"},
    {Reason::MalformedSoap, "malformed_soap"},
    {Reason::WrongSoapVersion, "wrong_soap_version"},
    {Reason::HeaderNotUnderstood, "header_not_understood"},
    {Reason::UnsupportedAction, "unsupported_action"},
    {Reason::InvalidMetadata, "invalid_metadata"},
    {Reason::InvalidFilter, "invalid_filter"},
    {Reason::InvalidTopic, "invalid_topic"},
    {Reason::UnknownTopic, "unknown_topic"},
    {Reason::UnknownDialect, "unknown_dialect"},
    {Reason::MultipleTopics, "multiple_topics"},
    {Reason::UnknownPolicy, "unknown_policy"},
    {Reason::InvalidTermination, "invalid_termination"},
    {Reason::InvalidConsumer, "invalid_consumer"},
    {Reason::UnknownSubscription, "unknown_subscription"},
    {Reason::WrongState, "wrong_state"},
    {Reason::UnknownParty, "unknown_party"},
    {Reason::UnknownContract, "unknown_contract"},
    {Reason::Inconsistent, "inconsistent"},
    {Reason::Expired, "expired"},
    {Reason::MissingAddressing, "missing_addressing"},
    {Reason::InvalidAddressing, "invalid_addressing"},
    {Reason::MessageTooLarge, "message_too_large"},
    {Reason::HeadersTooLarge, "headers_too_large"},
    {Reason::MimeTooDeep, "mime_too_deep"},
    {Reason::TooManyParts, "too_many_parts"},
    {Reason::TooManyRecipients, "too_many_recipients"},
    {Reason::TooManyStatuses, "too_many_statuses"},
    {Reason::LoginRequired, "login_required"},
    {Reason::LoginFailed, "login_failed"},
    {Reason::CodeRequired, "code_required"},
    {Reason::Throttled, "throttled"},
    {Reason::Forbidden, "forbidden"},
    {Reason::NotSender, "not_sender"},
    {Reason::EndToEndOnly, "end_to_end_only"},
    {Reason::RelayDenied, "relay_denied"},
    {Reason::NotFound, "not_found"},
    {Reason::UnknownRecipient, "unknown_recipient"},
    {Reason::AlreadyExists, "already_exists"},
    {Reason::MessageIdInUse, "message_id_in_use"},
    {Reason::NotVerified, "not_verified"},
    {Reason::NotEncrypted, "not_encrypted"},
    {Reason::NotSigned, "not_signed"},
    {Reason::MalformedEnvelope, "malformed_envelope"},
    {Reason::NoDecryptionKey, "no_decryption_key"},
    {Reason::DecryptionFailed, "decryption_failed"},
    {Reason::BadSignature, "bad_signature"},
    {Reason::WeakAlgorithm, "weak_algorithm"},
    {Reason::NoCertificate, "no_certificate"},
    {Reason::NoOwnCertificate, "no_own_certificate"},
    {Reason::CertificateExpired, "certificate_expired"},
    {Reason::CertificateNotYetValid, "certificate_not_yet_valid"},
    {Reason::CertificateUntrusted, "certificate_untrusted"},
    {Reason::WrongBinding, "wrong_binding"},
    {Reason::WrongUsage, "wrong_usage"},
    {Reason::NoCommonAnchor, "no_common_anchor"},
    {Reason::CertificateRevoked, "certificate_revoked"},
    {Reason::RevocationUnknown, "revocation_unknown"},
    {Reason::BundleUnusable, "bundle_unusable"},
    {Reason::UnknownHost, "unknown_host"},
    {Reason::AddressNotAllowed, "address_not_allowed"},
    {Reason::PeerUnreachable, "peer_unreachable"},
    {Reason::PeerTlsInvalid, "peer_tls_invalid"},
    {Reason::PeerUnavailable, "peer_unavailable"},
    {Reason::PeerRefused, "peer_refused"},
    {Reason::FeedUnusable, "feed_unusable"},
    {Reason::DownloadFailed, "download_failed"},
    {Reason::TimedOut, "timed_out"},
    {Reason::NoNotification, "no_notification"},
    {Reason::GaveUp, "gave_up"},
    {Reason::Cancelled, "cancelled"},
    {Reason::RecipientFailed, "recipient_failed"},
    {Reason::CannotListen, "cannot_listen"},
    {Reason::WrongMasterKey, "wrong_master_key"},
    {Reason::StoreTooNew, "store_too_new"},
    {Reason::StoreFull, "store_full"},
    {Reason::StoreUnavailable, "store_unavailable"},
    {Reason::StoreFailure, "store_failure"},
    {Reason::ClockInDoubt, "clock_in_doubt"},
    {Reason::Internal, "internal"},
};

Error Error::from(const std::exception& exception) {
    if (const auto* error = dynamic_cast<const Error*>(&exception)) {
        return *error;
    }
    return Error(Reason::Internal, "Something went wrong inside hisp. The log has the cause.")
        .because(Error(Reason::Internal, "{}", exception.what()));
}

bool Error::temporary() const {
    switch (reason_) {
        case Reason::Throttled:
        case Reason::PeerUnreachable:
        case Reason::PeerTlsInvalid:
        case Reason::PeerUnavailable:
        case Reason::FeedUnusable:
        case Reason::TimedOut:
        case Reason::RevocationUnknown:
        case Reason::MailboxFull:
            return true;
        default:
            return is_server_fault();
    }
}

bool Error::is_server_fault() const {
    return reason_ == Reason::StoreFull || reason_ == Reason::StoreUnavailable ||
           reason_ == Reason::StoreFailure || reason_ == Reason::ClockInDoubt ||
           reason_ == Reason::Internal;
}

Error Error::with_validity_boundary(std::optional<Time> time) const {
    Error copy = *this;
    copy.validity_boundary_ = time;
    return copy;
}

Error Error::because(const Error& cause) const {
    Error copy = *this;
    copy.cause_ = std::make_shared<const Error>(cause.root_cause());
    return copy;
}

Error Error::with_peer_status(int status) const {
    Error copy = *this;
    copy.peer_status_ = status;
    return copy;
}

}  // namespace hisp
