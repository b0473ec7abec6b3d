#pragma once

#include <optional>
#include <string>
#include <vector>

#include "base/error.h"
#include "base/names.h"
#include "base/time.h"

namespace hisp::mdn {

/// What became of a message for one recipient. A state only moves down this list.
enum class State { Queued, Sent, Accepted, Delivered, Read, Failed };

inline const Names<State> state_names{
    {State::Queued, "queued"},       {State::Sent, "sent"}, {State::Accepted, "accepted"},
    {State::Delivered, "delivered"}, {State::Read, "read"}, {State::Failed, "failed"},
};

struct Failure {
    Reason reason = Reason::RecipientFailed;
    std::string text;
};

/// Somebody's word on the state of a message.
struct Notice {
    State state = State::Queued;
    /// Counts with State::Failed only.
    Failure failure;
    /// The failure says nothing against a delivery that has been confirmed.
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
    /// The state before any failure.
    State furthest() const;
    bool is_final() const { return state() == State::Read || state() == State::Failed; }
    Time updated() const { return history.empty() ? Time() : history.back().at; }

    /// True if the state moved.
    bool apply(const Notice& notice, Time now);
};

}  // namespace hisp::mdn
