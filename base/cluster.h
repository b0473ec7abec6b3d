#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace hisp {

/// The servers that share one store, as one of them sees it. Only join() waits for the database.
class Cluster {
public:
    enum class Sharing { WithOthers, Alone };

    /// A receiver of payloads. It is called on a thread of the store, in the order of sending.
    using Listener = std::function<void(const std::string& sender, const std::string& payload)>;

    /// A leadership term. It changes when payloads may have been missed, and when another server
    /// becomes the leader.
    struct Term {
        /// The server that does the work which only one should do. It is empty while unknown.
        std::string leader;
        std::string mark;

        bool operator==(const Term&) const = default;
    };

    virtual ~Cluster() = default;

    /// Joins the cluster until the store is closed. Throws if another process excludes this one.
    virtual void join(Sharing sharing) = 0;

    /// Returns this process's name in the cluster, which no other process has.
    virtual const std::string& name() const = 0;
    /// Whether the server `other` has left the cluster. Returns false while that is in doubt.
    virtual bool has_left(const std::string& other) = 0;
    virtual Term term() = 0;
    bool is_leader() { return term().leader == name(); }

    /// Sends `payload` to one other server, or to all others if `recipient` is empty. The payload
    /// is not stored.
    virtual void tell(const std::string& recipient, std::string_view topic,
                      std::string payload) = 0;
    /// Replaces the listener of `topic`, or removes it if `listener` is null. The previous listener
    /// is no longer running once this returns.
    virtual void listen(std::string_view topic, Listener listener) = 0;
};

/// Keeps a listener registered for a topic during the lifetime of this object.
class Listening {
public:
    Listening(Cluster& cluster, std::string_view topic, Cluster::Listener listener)
        : cluster_(cluster), topic_(topic) {
        cluster_.listen(topic_, std::move(listener));
    }
    Listening(const Listening&) = delete;
    Listening& operator=(const Listening&) = delete;
    ~Listening() { cluster_.listen(topic_, nullptr); }

private:
    Cluster& cluster_;
    std::string topic_;
};

}  // namespace hisp
