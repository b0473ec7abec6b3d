#pragma once

#include "base/clock.h"
#include "base/error.h"
#include "hisp/core/records/snapshot.h"
#include "store/store.h"

/// Safeguards that keep a temporarily wrong wall clock from doing lasting harm.
namespace hisp::core {

/// Compares the clock with the last time in the store, so that a jump is noticed even if it
/// happened while no server ran.
void resume_clock_watch(store::Reader& reader, const Clock& clock);

/// Returns `refusal` unchanged, or a temporary error if a clock jump may have caused it.
Error unless_clock_is_in_doubt(const Error& refusal, const Clock& clock);

/// Warns of clock jumps, and now and then stores the time for resume_clock_watch().
class Timekeeper {
public:
    Timekeeper(store::Store& store, const Clock& clock) : store_(store), clock_(clock) {}

    Task<> run_once();

private:
    store::Store& store_;
    const Clock& clock_;
    std::optional<Time> warned_of_;
    std::optional<Instant> stored_at_;
};

}  // namespace hisp::core
