#pragma once

#include <atomic>

#include "hisp/core/auth/authenticator.h"
#include "hisp/core/mailstore/mail_signals.h"
#include "hisp/core/outbound/courier.h"
#include "hisp/core/service/upkeep.h"

namespace hisp::core {

/// What the use cases work with. Each of those is a function that takes this first.
struct Core {
    Core(store::Store& opened_store, Clock& time_source, Executor& workers, const Outside& network,
         const Settings& chosen_settings)
        : store(opened_store),
          clock(time_source),
          outside(network),
          settings(chosen_settings),
          authenticator(store, clock),
          discovery(outside, clock, workers),
          examiner(outside.web, clock, workers, settings.trust),
          planner(store, clock, trust, discovery, examiner, settings.trust),
          courier(store, trust, planner, outside),
          queue(store, clock, workers, handlers, metrics, settings.retry),
          upkeep(store, clock, workers, outside.web, settings) {}

    Change change(store::Writer& writer, const Caller& caller) const {
        return {writer, caller.actor(), clock.now()};
    }

    store::Store& store;
    Clock& clock;
    const Outside outside;
    const Settings settings;
    Metrics metrics;
    /// Those of Store::write_failures() after which the store has taken a write again.
    std::atomic<std::uint64_t> write_failures_past = 0;
    TrustCache trust;
    Authenticator authenticator;
    /// By client, how often being throttled is put on record, and a refusal that is not its fault.
    Throttle throttle_records{1, Authenticator::retry_interval};
    Throttle blameless_records{30, Authenticator::retry_interval};
    /// By client, what was refused to it without a login.
    Throttle stranger_refusals{settings.client_refusals, std::chrono::seconds(1)};
    /// By account, wrong one-time codes.
    SharedThrottle code_guesses{store.company(), clock, "wrong-code", 5, std::chrono::minutes(5)};
    MailSignals mail_signals{store};
    Discovery discovery;
    Examiner examiner;
    Planner planner;
    Courier courier;
    JobHandlers handlers{{JobKind::Message, &courier}, {JobKind::Status, &courier}};
    Queue queue;
    Upkeep upkeep;
};

/// Whether a caller waits for another HISP's answer.
enum class Patience { Wait, DoNotWait };

inline Instant deadline_for(const Core& core, Patience patience) {
    return core.clock.instant() +
           (patience == Patience::Wait ? core.settings.sync_wait : Duration::zero());
}

}  // namespace hisp::core
