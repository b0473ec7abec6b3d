#pragma once

#include "hisp/core/records.h"
#include "store/store.h"

namespace hisp::core {

enum class Event {
    MessageSubmitted,
    MessageReceived,
    MessageRepeated,
    MessageFetched,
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
    DomainAdded,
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
    SubscriptionEnded,
    Published,
    NotificationReceived,
    NotificationSent,
    NotificationFailed,
    BrokerCalled,
    JobRetried,
    JobCancelled,
};

extern const Names<Event> event_names;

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
};

/// The newest `limit` matches, oldest first.
std::vector<AuditRecord> search_audit(store::Reader& reader, const AuditQuery& query);

}  // namespace hisp::core
