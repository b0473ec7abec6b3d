#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace hisp {

/// The servers that work on one store, as one of them sees it. No function but join() waits.
class Cluster {
public:
    enum class Sharing { WithOthers, Alone };

    /// It is called on a thread of the store, in the order in which the sender told its news.
    using Listener = std::function<void(const std::string& sender, const std::string& payload)>;

    /// Changes when news may have been missed, and when another server becomes the leader.
    struct Term {
        /// The one that does what only one should. Empty while that is not known.
        std::string leader;
        std::string mark;

        bool operator==(const Term&) const = default;
    };

    virtual ~Cluster() = default;

    /// Until the store is closed. Throws if there is no room for this process.
    virtual void join(Sharing sharing) = 0;

    /// Of this process alone.
    virtual const std::string& name() const = 0;
    /// False while there is a doubt.
    virtual bool has_left(const std::string& other) = 0;
    virtual Term term() = 0;
    bool is_leader() { return term().leader == name(); }

    /// To one other server, or to all others if `recipient` is empty. It is not stored.
    virtual void tell(const std::string& recipient, std::string_view topic,
                      std::string payload) = 0;
    /// In place of that topic's listener, which is not running once this returns. It may be null.
    virtual void listen(std::string_view topic, Listener listener) = 0;
};

/// Listens while it lives.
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
