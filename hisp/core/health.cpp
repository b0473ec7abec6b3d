#include "hisp/core/health.h"

#include "hisp/core/jobs.h"
#include "hisp/core/layout.h"

namespace hisp::core {

void require_healthy(Core& core) {
    if (!core.store.read([](store::Reader& reader) { return reader.get(layout::generation); })) {
        throw Error(Reason::StoreFailure, "The store is not set up. Restore it from a copy.");
    }
}

std::string read_metrics(Core& core, const Caller& caller) {
    caller.require_role(Role::Admin);
    return core.metrics.render(core.store.read(&count_jobs));
}

}  // namespace hisp::core
