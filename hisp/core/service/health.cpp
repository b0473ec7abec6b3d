#include "hisp/core/service/health.h"

#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/layout.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/expiry.h"
#include "store/store.h"

namespace hisp::core {
namespace {

constexpr std::size_t probe_size = std::size_t{1} << 20U;

void require_generation(store::Reader& reader) {
    if (!reader.get(layout::generation)) {
        throw Error(Reason::StoreFailure, "The store is not set up. Restore it from a backup.");
    }
}

}  // namespace

Task<> Health::require_healthy() {
    store_.read(&require_generation);
    // Anybody may call the health check, so it writes only after a write has failed.
    if (const auto failures = store_.write_failures(); failures != write_failures_past_) {
        // The probe is large, because a small write would fit into a page that the
        // store has already.
        const std::string filling(probe_size, '\0');
        co_await store_.write([&](store::Writer& writer) { writer.put(layout::probe, filling); });
        co_await store_.write([](store::Writer& writer) { writer.erase(layout::probe); });
        write_failures_past_ = failures;
    }
}

std::string Health::read_metrics(const Caller& caller) {
    caller.require_role(Role::Admin);
    const auto now = clock_.now();
    return metrics_.render(store_.read([&](store::Reader& reader) {
        Metrics::Readings readings{count_jobs(reader), now - oldest_job(reader).value_or(now)};
        for_each_watched_certificate(reader, now, [&](const WatchedCertificate& watched) {
            const auto end = watched.certificate.not_after();
            auto& first =
                readings.first_expiry.emplace(watched_use_names.of(watched.use), end).first->second;
            first = std::min(first, end);
        });
        return readings;
    }));
}

}  // namespace hisp::core
