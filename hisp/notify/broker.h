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
    /// One without a serial is given one.
    std::vector<xds::Item> items;
    /// The same for a repeat of the same request, which then notifies nobody. May be empty.
    std::string fingerprint;
    /// Its publisher maintains the patient among the items, who is then kept without an end.
    bool maintains_patient = false;
};

enum class Novelty { New, Repeat };

struct EventPage {
    Subscription subscription;
    std::vector<std::pair<ChannelEvent, xds::Item>> events;
    /// The number at which the next page begins.
    std::optional<std::uint64_t> next;
};

/// The patients that are kept for one domain, as of one moment.
class KeptPatients {
public:
    KeptPatients(core::Snapshot snapshot, Domain domain)
        : snapshot_(snapshot), domain_(std::move(domain)) {}

    std::optional<KeptItem> find(std::string_view serial) const;
    /// Finds those who have that very identifier.
    std::vector<KeptItem> with(const xds::Term& identifier) const;
    /// Gives a digest of a text that is the same for the same text, and that nobody can guess from
    /// it.
    std::string digest_of(std::string_view text) const;

private:
    core::Snapshot snapshot_;
    Domain domain_;
};

/// The use cases of subscriptions, for the DSUB and DSUBm doors. Each Transfer is the request, for
/// the audit trail. Nothing is shown before its audit record is on disk.
class Broker {
public:
    Broker(store::Store& store, core::Services& services, CallbackClient& callbacks);
    ~Broker();

    /// Sets how subscriptions without a channel are told. The format has to outlive the queue.
    void use_plain_format(const MailableFormat& format);
    /// Sets how subscriptions with a channel are told.
    void use_channel_format(const NotificationFormat& format);
    /// Begins to end subscriptions whose time is up, and to send heartbeats. Only a server calls
    /// it.
    void start();

    /// Fills in the id, the owner and the time of creation.
    Task<Subscription> subscribe(const core::Caller& caller, Subscription wanted,
                                 const core::Transfer& request);
    /// It is for the owner and their delegates. To anybody else the subscription does not exist.
    Task<> unsubscribe(const core::Caller& caller, const std::string& id,
                       const core::Transfer& request);

    // Subscriptions with a channel, for the same callers.

    Subscription channel(const core::Caller& caller, std::string_view id);
    std::vector<Subscription> channels(const core::Caller& caller);
    /// `wanted` has the id and the state, which is Off or Requested. With the latter, its end, its
    /// headers and its door's data replace the old ones.
    Task<Subscription> switch_channel(const core::Caller& caller, const Subscription& wanted,
                                      const core::Transfer& request);
    Task<EventPage> read_events(const core::Caller& caller, const std::string& subscription,
                                EventRange wanted, core::Transfer request);

    // What is published to the caller's domain.

    /// Queues the notifications of all matching subscriptions in one commit.
    Task<Novelty> publish(const core::Caller& caller, Publication publication,
                          core::Transfer request);
    /// Lets a publisher's door match the patients of a publication against those that are kept.
    void read_patients(const core::Caller& caller,
                       const std::function<void(const KeptPatients&)>& read);
    /// Gives the item of the first of `kinds` that has that serial.
    Task<KeptItem> read_kept(const core::Caller& caller, const std::vector<xds::Kind>& kinds,
                             const std::string& serial, core::Transfer request);
    /// It is for a publisher. A patient who is not there is no error.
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
