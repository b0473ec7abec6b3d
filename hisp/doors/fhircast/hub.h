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

/// The topics of each domain, and their subscribers. All of it is in memory. From any thread.
///
/// An endpoint is the secret at the end of a socket's URL.
class Hub {
public:
    /// A subscriber that leaves an event unanswered for `answer_time` is dropped.
    Hub(core::Services& services, std::optional<Duration> answer_time)
        : services_(services), answer_time_(answer_time) {}

    /// Gives the endpoint.
    Task<std::string> subscribe(const core::Caller& caller, SubscriptionRequest requested);

    /// These two are for the account that has subscribed.
    Task<> renew(const core::Caller& caller, const std::string& endpoint,
                 SubscriptionRequest requested);
    Task<> unsubscribe(const core::Caller& caller, const std::string& endpoint, std::string topic);

    /// For whoever has the endpoint, one socket at a time. The hub has to outlive that.
    net::WebSocketListener connect(const std::string& endpoint);

    /// Gives the event as it went out, which it does only once its audit record is on disk.
    Task<Delivery> publish(const core::Caller& caller, Event event);

    Task<boost::json::value> current_context(const core::Caller& caller, const std::string& topic);
    boost::json::value current_patient(const Domain& domain, const std::string& topic);

    /// Ends what is overdue, and writes what waits for the audit trail. To be called often.
    Task<> tend();

    /// Tells every subscriber, and takes no more. A last tend() records that.
    void stop();
    /// Tells every subscriber, and is as new.
    void forget_all();

private:
    struct Topic {
        /// By the digest of the endpoint.
        std::map<std::string, Subscriber> subscribers;
        Contexts contexts;
        Instant used;
    };

    /// What a domain takes of the memory.
    struct Share {
        std::size_t topics = 0;
        std::size_t subscribers = 0;
        std::size_t bytes = 0;
    };

    using TopicName = std::pair<Domain, std::string>;

    Task<> note_own(const core::Caller& caller, const std::string& key, const std::string& topic,
                    core::Event event, std::string remark);

    /// Without the lock, which sockets need while the store is slow.
    void check_logins();

    // All below need the lock.
    Topic& topic_for(const TopicName& name);
    Topic& topic_of(const Subscriber& subscriber);
    Subscriber* find(const std::string& key);
    Subscriber& require_own(const core::Caller& caller, const std::string& key,
                            const std::string& topic);
    void remove(const std::string& key, std::string_view reason);
    /// The same, where the hub has decided it.
    void dismiss(const std::string& key, std::string_view reason);
    void dismiss_all(std::string_view reason);
    void remove_the_silent(const TopicName& name, Topic& topic);
    void remove_the_unfit(Topic& topic);
    void distribute(Topic& topic, const Delivery& delivery,
                    const Subscriber* left_out = nullptr) const;
    void report(const Subscriber& subscriber, const Lapse& lapse);
    void replay(Subscriber& subscriber, const EventSet& had);
    void opened(const std::string& key, const std::shared_ptr<net::WebSocket>& socket);
    void ended(Subscriber& subscriber, net::WebSocketListener::End end);
    void sweep();

    core::Services& services_;
    std::optional<Duration> answer_time_;
    std::mutex mutex_;
    std::map<TopicName, Topic> topics_;
    /// By the digest of the endpoint.
    std::map<std::string, Topic*> endpoints_;
    std::map<Domain, Share> shares_;
    /// Those that wait for the audit trail.
    std::vector<core::AuditRecord> endings_;
    bool is_stopped_ = false;
    /// The generation of the store in which every login has been checked.
    std::string all_checked_in_;
};

Error hub_is_moving();

}  // namespace hisp::fhircast
