#pragma once

#include "base/clock.h"
#include "base/error.h"
#include "store/store.h"
#include "hisp/core/records/snapshot.h"

/// What keeps a wall clock that is wrong for a while from doing lasting harm.
namespace hisp::core {

/// Holds the clock against the last time that the store has seen, so that a jump is also noticed
/// when it was made while no server ran.
void resume_clock_watch(store::Reader& reader, const Clock& clock);

/// `refusal` as it is, or a temporary error if it may be due to a jump of the clock.
Error unless_clock_is_in_doubt(const Error& refusal, const Clock& clock);

/// Warns of jumps, and now and then stores the time for resume_clock_watch().
class Timekeeper {
public:
    Timekeeper(store::Store& store, const Clock& clock) : store_(store), clock_(clock) {}

    Task<> look();

private:
    store::Store& store_;
    const Clock& clock_;
    std::optional<Time> warned_of_;
    std::optional<Instant> stored_at_;
};

}  // namespace hisp::core
