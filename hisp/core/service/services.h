#pragma once

#include "base/cluster.h"
#include "hisp/core/records/metrics.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/service/extensions.h"
#include "hisp/core/service/gateway.h"
#include "hisp/core/service/health.h"
#include "hisp/core/service/intake.h"
#include "hisp/core/service/logins.h"
#include "hisp/core/service/mailboxes.h"
#include "hisp/core/service/patient_search.h"
#include "hisp/core/service/refusals.h"
#include "hisp/core/service/statuses.h"
#include "hisp/core/service/transactions.h"
#include "hisp/core/service/trust_queries.h"
#include "hisp/core/service/wait_mode.h"

namespace hisp::core {

/// All that a door has of the core: the use cases, and the server's clock, settings and counters.
struct Services {
    Clock& clock;
    Cluster& cluster;
    const Settings& settings;
    Metrics& metrics;

    Logins logins;
    Refusals refusals;
    Intake intake;
    Mailboxes mailboxes;
    Statuses statuses;
    PatientSearch patient_search;
    TrustQueries trust_queries;
    Health health;

    // The members below are for a door that has jobs or periodic tasks of its own.
    Extensions extensions;
    Gateway gateway;
    Transactions transactions;

    Instant deadline_for(WaitMode wait_mode) const {
        return core::deadline_for(wait_mode, clock, settings);
    }
};

}  // namespace hisp::core
