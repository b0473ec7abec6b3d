#include "hisp/doors/fhircast/subscriber.h"

#include <algorithm>

namespace hisp::fhircast {
namespace {

constexpr std::size_t most_unanswered = 1000;

}  // namespace

Subscriber::Subscriber(const core::Caller& caller, SubscriptionRequest requested,
                       const Clock& clock) {
    renew(caller, std::move(requested), clock);
}

void Subscriber::renew(const core::Caller& caller, SubscriptionRequest requested,
                       const Clock& clock) {
    const auto now = clock.instant();
    caller_ = caller;
    token_ends_ = caller.token && caller.token->expires
                      ? now + (*caller.token->expires - clock.now())
                      : Instant::max();
    if (requested.name.empty()) {
        requested.name = requested_.name.empty() ? account().address.str() : requested_.name;
    }
    requested_ = std::move(requested);
    ends_.reset();
    generation_.clear();
    is_logged_in_ = true;
    alone_since_ = now;
    if (socket_) {
        confirm(now);
    }
}

void Subscriber::detach(Instant now) {
    socket_.reset();
    unanswered_.clear();
    alone_since_ = now;
}

Instant Subscriber::end_of_lease(Instant start) const {
    const auto wanted = start + std::min(requested_.lease.value_or(usual_lease), longest_lease);
    return std::min(wanted, token_ends_);
}

void Subscriber::confirm(Instant now) {
    ends_ = ends_.value_or(end_of_lease(now));
    say("subscribe", "hub.lease_seconds",
        std::chrono::floor<std::chrono::seconds>(std::max(*ends_, now) - now).count());
}

void Subscriber::say(std::string_view mode, std::string_view key, const boost::json::value& value) {
    socket_->send(std::make_shared<const std::string>(
        print_json(boost::json::object{{"hub.mode", mode},
                                       {"hub.topic", requested_.topic},
                                       {"hub.events", requested_.events.str()},
                                       {key, value}})));
}

void Subscriber::deny(std::string_view reason, net::WebSocket::CloseCode close_code) {
    if (socket_) {
        say("denied", "hub.reason", boost::json::string(reason));
        std::exchange(socket_, nullptr)->close(close_code);
    }
}

void Subscriber::offer(const OutgoingEvent& outgoing, Instant now) {
    if (!socket_ || !requested_.events.has(outgoing.name)) {
        return;
    }
    socket_->send(outgoing.text);
    if (outgoing.name.must_be_followed()) {
        last_ = {outgoing.id, outgoing.name.str(), now};
        if (unanswered_.size() < most_unanswered) {
            unanswered_.push_back(last_);
        }
    }
}

// FHIRcast shows the status both as a number and as a string, and some clients send none.
std::optional<SyncFailure> Subscriber::hear(std::string_view text) {
    boost::json::value answer;
    try {
        answer = parse_json(text);
    } catch (const Error&) {
        return std::nullopt;
    }
    const auto found = std::ranges::find(unanswered_, JsonView(answer)["id"].text(), &Sent::id);
    if (found == unanswered_.end()) {
        return std::nullopt;
    }
    const auto status = JsonView(answer)["status"].number().value_or(200);
    SyncFailure refusal{found->id, found->name, requested_.name,
                        fmt::format("has answered {}.", status)};
    unanswered_.erase(found);
    return status >= 400 ? std::optional(std::move(refusal)) : std::nullopt;
}

std::optional<SyncFailure> Subscriber::silence_since(Instant time) const {
    return !unanswered_.empty() && unanswered_.front().at <= time
               ? std::optional(sync_failure("has not answered."))
               : std::nullopt;
}

SyncFailure Subscriber::sync_failure(std::string what) const {
    const auto& event = unanswered_.empty() ? last_ : unanswered_.front();
    return {event.id, event.name, requested_.name, std::move(what)};
}

void Subscriber::note_check(const std::string& generation, bool is_logged_in) {
    generation_ = generation;
    is_logged_in_ = is_logged_in_ && is_logged_in;
}

std::string_view Subscriber::reason_to_end(Instant now) const {
    if (ends_.value_or(end_of_lease(now)) <= now) {
        return "The lease has expired.";
    }
    if (!socket_ && alone_since_ + wait_for_socket <= now) {
        return "Nobody has connected.";
    }
    // An invalid login counts only once there is a socket on which to tell the subscriber.
    return socket_ && !is_logged_in_ ? "The login is no longer valid." : "";
}

}  // namespace hisp::fhircast
