#include "hisp/core/service/extensions.h"

namespace hisp::core {

void Extensions::add_transport(Transport& transport) {
    delivery_agent_.add_transport(transport);
}

void Extensions::add_job_handler(const JobKind& kind, JobHandler& handler) {
    queue_.add_handler(kind, handler);
}

void Extensions::add_periodic_task(PeriodicTask task, Duration interval, RunsOn servers) {
    maintenance_.add(std::move(task), interval, servers);
}

}  // namespace hisp::core
