#pragma once

#include "hisp/core/outbound/transport.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/periodic_task.h"
#include "hisp/core/queue/records.h"

namespace hisp::core {

class DeliveryAgent;
class Maintenance;
class Queue;

/// How a door adds its own work to the core. Whatever it adds has to last until the core has
/// stopped.
class Extensions {
public:
    Extensions(DeliveryAgent& delivery_agent, Queue& queue, Maintenance& maintenance)
        : delivery_agent_(delivery_agent), queue_(queue), maintenance_(maintenance) {}

    /// Adds a way to other HISPs.
    void add_transport(Transport& transport);
    void add_job_handler(const JobKind& kind, JobHandler& handler);
    /// Adds a periodic task. It begins at once, so only a server that is starting may call this.
    void add_periodic_task(PeriodicTask task, Duration interval, RunsOn servers = RunsOn::Leader);

private:
    DeliveryAgent& delivery_agent_;
    Queue& queue_;
    Maintenance& maintenance_;
};

}  // namespace hisp::core
