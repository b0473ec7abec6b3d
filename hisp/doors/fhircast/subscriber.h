#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "base/clock.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/fhircast/events.h"
#include "net/websocket.h"

namespace hisp::fhircast {

/// What a subscriber asks for.
struct SubscriptionRequest {
    std::string topic;
    EventSet events;
    std::optional<Duration> lease;
    std::string name;
};

/// One subscription, and the messages that the hub sends on its socket. The hub does the locking.
class Subscriber {
public:
    static constexpr Duration usual_lease = std::chrono::hours(2);
    static constexpr Duration longest_lease = std::chrono::hours(24);
    /// How long a subscription is kept without a socket.
    static constexpr Duration wait_for_socket = std::chrono::minutes(5);

    Subscriber(const core::Caller& caller, SubscriptionRequest requested, const Clock& clock);

    const core::Account& account() const { return caller_.require_login(); }
    const SubscriptionRequest& requested() const { return requested_; }
    bool has(const net::WebSocket* socket) const { return socket_.get() == socket; }

    void attach(std::shared_ptr<net::WebSocket> socket) { socket_ = std::move(socket); }
    /// Sends the confirmation of the subscription. The lease starts at the first confirmation.
    void confirm(Instant now);
    /// Replaces the request and the lease, and sends a new confirmation if there is a socket.
    void renew(const core::Caller& caller, SubscriptionRequest requested, const Clock& clock);
    void detach(Instant now);

    /// Sends an event, if the subscriber has a socket and has subscribed to that event.
    void offer(const OutgoingEvent& outgoing, Instant now);

    /// Sends a denial with `reason`, and closes the socket.
    void deny(std::string_view reason,
              net::WebSocket::CloseCode close_code = net::WebSocket::CloseCode::Normal);

    /// Reads an answer from the subscriber. Returns a lapse if the answer refuses an event.
    std::optional<SyncFailure> hear(std::string_view text);

    /// Returns a lapse if an event that was sent by `time` is still unanswered.
    std::optional<SyncFailure> silence_since(Instant time) const;
    /// Describes a lapse on the oldest unanswered event, or else on the last event sent.
    SyncFailure sync_failure(std::string what) const;

    const core::Caller& caller() const { return caller_; }
    /// Whether the login has been checked in this `generation` of the store.
    bool is_checked_in(const std::string& generation) const { return generation_ == generation; }
    void note_check(const std::string& generation, bool is_logged_in);
    /// Returns the reason why the subscription must end, or an empty string if it may go on.
    std::string_view reason_to_end(Instant now) const;

private:
    struct Sent {
        std::string id;
        std::string name;
        Instant at;
    };

    void say(std::string_view mode, std::string_view key, const boost::json::value& value);
    Instant end_of_lease(Instant start) const;

    core::Caller caller_;
    SubscriptionRequest requested_;
    std::optional<Instant> ends_;
    Instant token_ends_ = Instant::max();
    Instant alone_since_;
    std::shared_ptr<net::WebSocket> socket_;
    std::deque<Sent> unanswered_;
    Sent last_;
    /// The generation of the store in which the login was last checked.
    std::string generation_;
    bool is_logged_in_ = true;
};

}  // namespace hisp::fhircast
