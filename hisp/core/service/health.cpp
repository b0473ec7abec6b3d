#include "hisp/core/service/health.h"

#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/trust/expiry.h"

namespace hisp::core {
namespace {

constexpr std::size_t probe_size = std::size_t{1} << 20U;

void require_generation(store::Reader& reader) {
    if (!reader.get(layout::generation)) {
        throw Error(Reason::StoreFailure, "The store is not set up. Restore it from a backup.");
    }
}

}  // namespace

Task<> require_healthy(Core& core) {
    core.store.read(&require_generation);
    // Anybody may ask, so it writes only while there is a doubt.
    if (const auto failures = core.store.write_failures(); failures != core.write_failures_past) {
        // A small write would fit into a page that the store has already.
        const std::string filling(probe_size, '\0');
        co_await core.store.write(
            [&](store::Writer& writer) { writer.put(layout::probe, filling); });
        co_await core.store.write([](store::Writer& writer) { writer.erase(layout::probe); });
        core.write_failures_past = failures;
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
