#pragma once

#include <atomic>

#include "hisp/core/auth/authenticator.h"
#include "hisp/core/mailstore/mail_signals.h"
#include "hisp/core/outbound/delivery_agent.h"
#include "hisp/core/service/maintenance.h"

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
          validator(outside.web, clock, workers, settings.trust),
          route_selector(store, clock, trust, discovery, validator, settings.trust),
          delivery_agent(store, trust, route_selector, outside),
          queue(store, clock, workers, handlers, metrics, settings.retry),
          maintenance(store, clock, workers, outside.web, settings) {}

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
    SharedThrottle code_guesses{store.cluster(), clock, "wrong-code", 5, std::chrono::minutes(5)};
    MailSignals mail_signals{store};
    Discovery discovery;
    CertificateValidator validator;
    RouteSelector route_selector;
    DeliveryAgent delivery_agent;
    JobHandlers handlers{{JobKind::Message, &delivery_agent}, {JobKind::Status, &delivery_agent}};
    Queue queue;
    Maintenance maintenance;
};

/// Whether a caller waits for another HISP's answer.
enum class WaitMode { Wait, DoNotWait };

inline Instant deadline_for(const Core& core, WaitMode wait_mode) {
    return core.clock.instant() +
           (wait_mode == WaitMode::Wait ? core.settings.sync_wait : Duration::zero());
}

}  // namespace hisp::core
