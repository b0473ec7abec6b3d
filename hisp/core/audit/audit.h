#pragma once

#include "base/log.h"
#include "hisp/core/records/records.h"
#include "store/store.h"

namespace hisp::core {

enum class Event {
    MessageSubmitted,
    MessageReceived,
    MessageRepeated,
    MessageFetched,
    MessageDeleted,
    MailboxListed,
    StatusFetched,
    StatusChanged,
    StatusLate,
    StatusUnmatched,
    StatusKeptSealed,
    StatusForwarded,
    StatusNotForwarded,
    Refused,
    LoginFailed,
    SignedIn,
    SignedOut,
    DomainAdded,
    DomainChanged,
    DomainRemoved,
    UserAdded,
    UserChanged,
    UserRemoved,
    TokenAdded,
    TokenRevoked,
    CertificateAdded,
    CertificateRequested,
    CertificateRemoved,
    AnchorAdded,
    AnchorRemoved,
    BundleAdded,
    BundleRemoved,
    BundleNotRefreshed,
    PeerAdded,
    PeerRemoved,
    HookAdded,
    HookRemoved,
    SubscriptionAdded,
    SubscriptionChanged,
    SubscriptionEnded,
    Published,
    MetadataRead,
    MetadataDeleted,
    ContextRequested,
    ContextRead,
    NotificationReceived,
    NotificationSent,
    NotificationFailed,
    BrokerCalled,
    EbxmlRelayed,
    EbxmlResent,
    EbxmlRepeated,
    EbxmlSignalled,
    EbxmlConcluded,
    ServiceCalled,
    WebhookFailed,
    JobRetried,
    JobCancelled,
};

extern const Names<Event> event_names;

log::Fields log_fields(const AuditRecord& record);

struct Actor {
    std::string name;
    /// The network address, if it came over the network.
    std::string client;
};

/// A transaction on somebody's behalf. What it notes is committed with what it changes.
struct Change {
    store::Writer& writer;
    Actor actor;
    Time now;

    /// `detail` must hold no subject, body or secret.
    void note(Event event, const Message& message, std::string detail = {}) const;
    void note(Event event, AuditRecord record) const;
    /// Also tells running servers that their caches are out of date.
    void note_administration(Event event, std::string target, std::string detail = {}) const;
};

struct AuditQuery {
    std::optional<Time> since;
    std::optional<Event> event;
    /// Matches the actor or the target.
    std::string address;
    std::string message_id;
    std::size_t limit = SIZE_MAX;
    std::optional<Time> until;
    /// Only mail from outside that was turned away.
    bool refused_mail = false;
    /// The `next` of the page before.
    std::string before;
    std::size_t most_searched = SIZE_MAX;
};

struct AuditPage {
    /// Newest first.
    std::vector<AuditRecord> records;
    /// Empty if no older record is left to search.
    std::string next;
};

AuditPage search_audit(store::Reader& reader, const AuditQuery& query);

}  // namespace hisp::core
