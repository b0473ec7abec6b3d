#pragma once

#include "base/clock.h"
#include "base/cluster.h"
#include "base/throttle.h"

namespace hisp::core {

/// A Throttle that also counts the events on the cluster's other servers.
class SharedThrottle {
public:
    /// `topic` is a string literal that names this throttle in the messages between servers.
    SharedThrottle(Cluster& cluster, Clock& clock, std::string_view topic, int burst,
                   Duration interval)
        : cluster_(cluster),
          clock_(clock),
          topic_(topic),
          throttle_(burst, interval),
          listening_(cluster, topic, [this](const std::string& /*sender*/, const std::string& key) {
              throttle_.count(key, clock_.instant());
          }) {}

    bool blocks(const std::string& key) const { return throttle_.blocks(key, clock_.instant()); }

    void count(const std::string& key) {
        throttle_.count(key, clock_.instant());
        cluster_.tell("", topic_, key);
    }

private:
    Cluster& cluster_;
    Clock& clock_;
    std::string_view topic_;
    Throttle throttle_;
    Listening listening_;
};

}  // namespace hisp::core
