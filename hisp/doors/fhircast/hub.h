#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/fhircast/contexts.h"
#include "hisp/doors/fhircast/subscriber.h"

namespace hisp::fhircast {

/// Holds the topics of each domain and their subscribers, all in memory. It is thread-safe.
///
/// An endpoint is the secret at the end of a socket's URL.
class Hub {
public:
    /// A subscriber that leaves an event unanswered for `answer_time` is dropped.
    Hub(core::Services& services, std::optional<Duration> answer_time)
        : services_(services), answer_time_(answer_time) {}

    /// Adds a subscription and returns its endpoint.
    Task<std::string> subscribe(const core::Caller& caller, SubscriptionRequest requested);

    /// Only the account that has subscribed may renew or unsubscribe.
    Task<> renew(const core::Caller& caller, const std::string& endpoint,
                 SubscriptionRequest requested);
    Task<> unsubscribe(const core::Caller& caller, const std::string& endpoint, std::string topic);

    /// Returns the listener for a socket to `endpoint`. Whoever knows the endpoint may connect, one
    /// socket at a time. The hub must outlive the listener.
    net::WebSocketListener connect(const std::string& endpoint);

    /// Sends an event to its subscribers once its audit record is on disk, and returns it as sent.
    Task<OutgoingEvent> publish(const core::Caller& caller, Event event);

    Task<boost::json::value> current_context(const core::Caller& caller, const std::string& topic);
    boost::json::value current_patient(const Domain& domain, const std::string& topic);

    /// Ends overdue subscriptions and writes the waiting audit records. Call it often.
    Task<> run_maintenance();

    /// Ends every subscription and accepts no new ones. A final tend() audits the endings.
    void stop();
    /// Ends every subscription and forgets every topic.
    void forget_all();

private:
    struct Topic {
        /// The topic's subscribers, by the digest of their endpoint.
        std::map<std::string, Subscriber> subscribers;
        Contexts contexts;
        Instant used;
    };

    /// The memory that one domain uses, which is counted against its limits.
    struct DomainUsage {
        std::size_t topics = 0;
        std::size_t subscribers = 0;
        std::size_t bytes = 0;
    };

    using TopicName = std::pair<Domain, std::string>;

    Task<> note_own(const core::Caller& caller, const std::string& key, const std::string& topic,
                    const core::Event& event, std::string remark);

    /// Checks that the subscribers' logins are still valid. It reads the store without holding
    /// `mutex_`, so that a slow store does not block the sockets.
    void check_logins();

    // The functions from here on must be called with `mutex_` held.
    Topic& topic_for(const TopicName& name);
    Topic& topic_of(const Subscriber& subscriber);
    Subscriber* find(const std::string& key);
    Subscriber& require_own(const core::Caller& caller, const std::string& key,
                            const std::string& topic);
    void remove(const std::string& key, std::string_view reason);
    /// Removes a subscription by the hub's own decision, and queues an audit record of that.
    void dismiss(const std::string& key, std::string_view reason);
    void dismiss_all(std::string_view reason);
    void remove_the_silent(const TopicName& name, Topic& topic);
    void remove_expired(Topic& topic);
    void distribute(Topic& topic, const OutgoingEvent& outgoing,
                    const Subscriber* left_out = nullptr) const;
    void report(const Subscriber& subscriber, const SyncFailure& sync_failure);
    void replay(Subscriber& subscriber, const EventSet& had);
    void opened(const std::string& key, const std::shared_ptr<net::WebSocket>& socket);
    void ended(Subscriber& subscriber, net::WebSocketListener::End end);
    void sweep();

    core::Services& services_;
    std::optional<Duration> answer_time_;
    std::mutex mutex_;
    std::map<TopicName, Topic> topics_;
    /// The topic of each subscription, by the digest of its endpoint.
    std::map<std::string, Topic*> endpoints_;
    std::map<Domain, DomainUsage> usage_;
    /// The audit records of ended subscriptions that tend() has yet to write.
    std::vector<core::AuditRecord> endings_;
    bool is_stopped_ = false;
    /// The generation of the store in which every login has been checked.
    std::string all_checked_in_;
};

Error hub_is_moving();

}  // namespace hisp::fhircast
