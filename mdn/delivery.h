#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/error.h"
#include "base/names.h"
#include "base/time.h"

namespace hisp::mdn {

/// The delivery state of a message for one recipient. It only ever moves to a later value.
enum class State { Queued, Sent, Accepted, Delivered, Read, Failed };

inline const Names<State> state_names{
    {State::Queued, "queued"},       {State::Sent, "sent"}, {State::Accepted, "accepted"},
    {State::Delivered, "delivered"}, {State::Read, "read"}, {State::Failed, "failed"},
};

struct Failure {
    Reason reason = Reason::RecipientFailed;
    std::string text;
};

/// A report, from any source, that a message has reached a state.
struct Notice {
    State state = State::Queued;
    /// Why the delivery failed. It is used with State::Failed only.
    Failure failure;
    /// Whether the failure is ignored once the message is in State::Delivered.
    bool yields_to_delivery = false;

    static Notice failed(const Error& error) {
        return {State::Failed, {error.reason(), error.detail()}};
    }
};

struct Step {
    State state = State::Queued;
    Time at;
};

/// The delivery state machine.
struct Delivery {
    /// The states reached, oldest first.
    std::vector<Step> history;
    /// The first notice of each state that came too late to count.
    std::vector<Step> late_notices;
    std::optional<Failure> failure;

    State state() const;
    /// Returns the last state reached before any failure.
    State furthest() const;
    bool is_final() const { return state() == State::Read || state() == State::Failed; }
    Time updated() const { return history.empty() ? Time() : history.back().at; }

    /// Records `notice`, and returns true if the state changed.
    bool apply(const Notice& notice, Time now);
};

}  // namespace hisp::mdn
