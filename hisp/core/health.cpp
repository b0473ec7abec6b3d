#include "hisp/core/health.h"

#include "hisp/core/expiry.h"
#include "hisp/core/jobs.h"
#include "hisp/core/layout.h"

namespace hisp::core {
namespace {

std::string require_generation(store::Reader& reader) {
    auto generation = reader.get(layout::generation);
    if (!generation) {
        throw Error(Reason::StoreFailure, "The store is not set up. Restore it from a backup.");
    }
    return std::move(*generation);
}

}  // namespace

Task<> require_healthy(Core& core) {
    core.store.read(&require_generation);
    // Anybody may ask, so it writes only while there is a doubt.
    if (core.disk_has_failed) {
        co_await core.store.write([](store::Writer& writer) {
            writer.put(layout::generation, require_generation(writer));
        });
        core.disk_has_failed = false;
    }
}

std::string read_metrics(Core& core, const Caller& caller) {
    caller.require_role(Role::Admin);
    const auto now = core.clock.now();
    return core.metrics.render(core.store.read([&](store::Reader& reader) {
        Metrics::Readings readings{count_jobs(reader), now - oldest_job(reader).value_or(now)};
        for_each_watched_certificate(reader, now, [&](const Watched& watched) {
            const auto end = watched.certificate.not_after();
            auto& first =
                readings.first_expiry.emplace(watched_use_names.of(watched.use), end).first->second;
            first = std::min(first, end);
        });
        return readings;
    }));
}

}  // namespace hisp::core
