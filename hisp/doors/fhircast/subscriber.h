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

/// One subscription, and what the hub says on its socket. The hub sees to the locking.
class Subscriber {
public:
    static constexpr Duration usual_lease = std::chrono::hours(2);
    static constexpr Duration longest_lease = std::chrono::hours(24);
    /// How long it is kept without a socket.
    static constexpr Duration wait_for_socket = std::chrono::minutes(5);

    Subscriber(const core::Caller& caller, SubscriptionRequest requested, const Clock& clock);

    const core::Account& account() const { return caller_.require_login(); }
    const SubscriptionRequest& requested() const { return requested_; }
    bool has(const net::WebSocket* socket) const { return socket_.get() == socket; }

    void attach(std::shared_ptr<net::WebSocket> socket) { socket_ = std::move(socket); }
    /// The lease runs from the first time.
    void confirm(Instant now);
    /// Confirms it again, with a new lease, if it has a socket.
    void renew(const core::Caller& caller, SubscriptionRequest requested, const Clock& clock);
    void detach(Instant now);

    /// If it has a socket and has subscribed to that event.
    void offer(const Delivery& delivery, Instant now);

    /// Says why, and closes the socket.
    void deny(std::string_view reason,
              net::WebSocket::CloseCode close_code = net::WebSocket::CloseCode::Normal);

    /// Reads what it has sent. Not empty if that refuses an event.
    std::optional<Lapse> hear(std::string_view text);

    /// Of an event that was sent by then and has no answer.
    std::optional<Lapse> silence_since(Instant time) const;
    /// Of the oldest event without an answer, or else of the last.
    Lapse lapse(std::string what) const;

    const core::Caller& caller() const { return caller_; }
    /// `generation` is that of the store.
    bool is_checked_in(const std::string& generation) const { return generation_ == generation; }
    void note_check(const std::string& generation, bool is_logged_in);
    /// Why it may have no more events, or empty.
    std::string_view objection(Instant now) const;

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
    /// In which its login was last checked.
    std::string generation_;
    bool is_logged_in_ = true;
};

}  // namespace hisp::fhircast
