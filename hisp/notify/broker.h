#pragma once

#include <functional>
#include <memory>

#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/services.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/notification_format.h"
#include "hisp/notify/relay.h"

namespace hisp::notify {

class Dispatcher;

struct Publication {
    /// The published items. An item without a serial is given one.
    std::vector<xds::Item> items;
    /// A value that is the same for a repeat of the request, which then notifies nobody. If it is
    /// empty, repeats are not detected.
    std::string fingerprint;
    /// Whether the publisher maintains the patient among the items, who is then kept
    /// without expiry.
    bool maintains_patient = false;
};

enum class Novelty { New, Repeat };

struct EventPage {
    Subscription subscription;
    std::vector<std::pair<ChannelEvent, xds::Item>> events;
    /// The number of the event at which the next page begins, or empty after the last page.
    std::optional<std::uint64_t> next;
};

/// A snapshot of the archived patients of one domain.
class KeptPatients {
public:
    KeptPatients(core::Snapshot snapshot, Domain domain)
        : snapshot_(snapshot), domain_(std::move(domain)) {}

    std::optional<KeptItem> find(std::string_view serial) const;
    /// Finds the patients who have exactly that identifier.
    std::vector<KeptItem> with(const xds::Term& identifier) const;
    /// Returns a keyed digest of `text`, which is stable but does not let anybody guess the text.
    std::string digest_of(std::string_view text) const;

private:
    core::Snapshot snapshot_;
    Domain domain_;
};

/// The use cases of subscriptions, for the DSUB and DSUBm doors. Each Transfer parameter describes
/// the request for the audit trail. Nothing is shown before its audit record is on disk.
class Broker {
public:
    Broker(store::Store& store, core::Services& services, CallbackClient& callbacks);
    ~Broker();

    /// Sets the format for subscriptions without a channel. It has to outlive the queue.
    void use_plain_format(const MailableFormat& format);
    /// Sets the format for subscriptions with a channel.
    void use_channel_format(const NotificationFormat& format);
    /// Starts the periodic tasks that expire subscriptions and send heartbeats.
    /// Only a server calls it.
    void start();

    /// Stores a new subscription, and returns it with its id, owner and time of creation.
    Task<Subscription> subscribe(const core::Caller& caller, Subscription wanted,
                                 const core::Transfer& request);
    /// Ends a subscription without a channel, for its owner or a delegate. To anybody else the
    /// subscription does not exist.
    Task<> unsubscribe(const core::Caller& caller, const std::string& id,
                       const core::Transfer& request);

    // The use cases for subscriptions with a channel, which are for the owner and their delegates.

    Subscription channel(const core::Caller& caller, std::string_view id);
    std::vector<Subscription> channels(const core::Caller& caller);
    /// Switches a channel to the state in `wanted`, which is Off or Requested. With Requested, the
    /// end time, headers and consumer data of `wanted` replace the old ones.
    Task<Subscription> switch_channel(const core::Caller& caller, const Subscription& wanted,
                                      const core::Transfer& request);
    Task<EventPage> read_events(const core::Caller& caller, const std::string& subscription,
                                EventRange wanted, core::Transfer request);

    // The use cases for what is published to the caller's domain.

    /// Queues the notifications of all matching subscriptions in one commit.
    Task<Novelty> publish(const core::Caller& caller, Publication publication,
                          core::Transfer request);
    /// Lets a publisher's door match the patients of a publication against those that are kept.
    void read_patients(const core::Caller& caller,
                       const std::function<void(const KeptPatients&)>& read);
    /// Returns the archived item with that serial, trying each of `kinds` in turn.
    Task<KeptItem> read_kept(const core::Caller& caller, const std::vector<xds::Kind>& kinds,
                             const std::string& serial, core::Transfer request);
    /// Erases an archived patient, for a publisher. A patient who is not there is no error.
    Task<> erase_patient(const core::Caller& caller, const std::string& serial);

    /// Ends the subscriptions whose time is up, and forgets old publications.
    Task<> expire();

private:
    Task<> send_heartbeats();
    Task<> note_reading(const core::Caller& caller, std::string what,
                        const core::Transfer& request);

    store::Store& store_;
    core::Services& services_;
    Clock& clock_;
    const core::ChannelPolicy& policy_;
    CallbackClient& callbacks_;
    std::unique_ptr<Dispatcher> dispatcher_;
};

}  // namespace hisp::notify
