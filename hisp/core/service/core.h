#pragma once

#include "hisp/core/auth/authenticator.h"
#include "hisp/core/mailstore/mail_signals.h"
#include "hisp/core/mailstore/notice_timeouts.h"
#include "hisp/core/mailstore/retention.h"
#include "hisp/core/outbound/delivery_agent.h"
#include "hisp/core/queue/maintenance.h"
#include "hisp/core/queue/queue.h"
#include "hisp/core/queue/timekeeping.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/service/services.h"
#include "hisp/core/trust/trust.h"

namespace hisp::core {

/// Builds the rooms of one server, and hands each use case the ones that it needs. Only the wiring,
/// the commands and the tests include this file; doors get `services`.
struct Core {
    Core(store::Store& opened_store, Clock& time_source, Executor& workers, Fetcher& fetcher,
         const Settings& chosen_settings);
    /// Stops and waits for the jobs and the periodic tasks, which use the members.
    ~Core();

    /// Begins the periodic tasks of the rooms.
    void start_maintenance();

    store::Store& store;
    Clock& clock;
    Fetcher& web;
    const Settings settings;
    Metrics metrics;
    Authenticator authenticator;
    Trust trust;
    MailSignals mail_signals;
    Timekeeper timekeeper;
    NoticeTimer notice_timer;
    RetentionSweeper retention;
    Queue queue;
    DeliveryAgent delivery_agent;
    Maintenance maintenance;
    Services services;
};

}  // namespace hisp::core
