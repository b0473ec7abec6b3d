#pragma once

#include "hisp/core/auth/caller.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/fhircast/hub_host.h"

namespace hisp::fhircast {

/// Gives access to the cluster's one hub, which runs on the leader. Any other server forwards calls
/// and WebSocket traffic to the leader.
class HubAccess {
public:
    HubAccess(core::Services& services, Executor& workers, std::optional<Duration> answer_time);

    /// Each of these calls the Hub function of the same name, on the leader.
    Task<std::string> subscribe(const core::Caller& caller, SubscriptionRequest requested);
    Task<> renew(const core::Caller& caller, const std::string& endpoint,
                 SubscriptionRequest requested);
    Task<> unsubscribe(const core::Caller& caller, const std::string& endpoint, std::string topic);
    Task<net::WebSocketListener> connect(const std::string& endpoint);
    /// Publishes an event and returns its context.versionId, which is empty if it has none.
    Task<std::string> publish(const core::Caller& caller, Event event);
    Task<boost::json::value> current_context(const core::Caller& caller, const std::string& topic);
    Task<boost::json::value> current_patient(const core::Caller& caller, const std::string& topic);
    Task<> run_maintenance() { return host_.run_maintenance(); }
    void stop();

    /// Closes the sockets that may have missed an event. Call it often, and separately from tend(),
    /// which may wait for the store.
    Task<> follow_the_cluster();

private:
    Task<boost::json::value> ask(boost::json::object call);
    net::WebSocketListener remote_listener(const std::string& endpoint);
    void hear(const std::string& sender, const std::string& payload);

    // These three must be called with `mutex_` held.
    void keep_to_the_term();
    void close_sockets();
    void tell(const boost::json::object& payload);

    Cluster& cluster_;
    Clock& clock_;
    HubHost host_;
    std::mutex mutex_;
    Cluster::Term term_;
    bool is_stopped_ = false;
    std::map<std::string, Future<boost::json::value>> calls_;
    std::map<std::string, std::shared_ptr<net::WebSocket>> sockets_;
    Listening listening_;
};

}  // namespace hisp::fhircast
