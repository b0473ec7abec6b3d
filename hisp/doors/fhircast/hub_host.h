#pragma once

#include "base/task_group.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/fhircast/hub.h"

namespace hisp::fhircast {

/// Serves the hub to the cluster's other servers while this one is the leader.
class HubHost {
public:
    HubHost(core::Services& services, Executor& workers, std::optional<Duration> answer_time);

    /// Returns the hub, which begins empty in each term. Throws unless this server is the leader.
    Hub& hub();

    void follow_the_cluster();

    /// These two call the Hub functions of the same names.
    Task<> run_maintenance() { return hub_.run_maintenance(); }
    void stop() { hub_.stop(); }

private:
    /// The name of the server that holds a socket, and the socket's name on that server.
    using SocketName = std::pair<std::string, std::string>;

    void keep_to_the_term();
    void hear(const std::string& sender, const std::string& payload);
    void hear_of_socket(const SocketName& name, JsonView payload);
    Task<> answer(std::string sender, boost::json::value call);
    Task<boost::json::value> carry_out(JsonView call);

    Cluster& cluster_;
    Hub hub_;
    std::mutex mutex_;
    Cluster::Term term_;
    std::map<SocketName, net::WebSocketListener> sockets_;
    TaskGroup tasks_;
    Listening listening_;
};

}  // namespace hisp::fhircast
