#include "hisp/core/service/maintenance.h"

#include "base/log.h"
#include "hisp/core/registry/bundles.h"

namespace hisp::core {

using namespace std::chrono_literals;

void Maintenance::start() {
    add([this] { return timekeeper_.look(); }, 500ms, DoneBy::EachServer);
    add([this] { return notice_timer_.look(); }, 250ms);
    add([this] { return refresh_due_bundles(); }, 1s);
    add([this] { return retention_.look(is_stopped_); }, 1s);
}

void Maintenance::add(PeriodicTask task, Duration interval, DoneBy doer) {
    tasks_.spawn(repeat(std::move(task), interval, doer));
}

void Maintenance::stop() {
    pauses_.stop();
}

Task<> Maintenance::repeat(PeriodicTask task, Duration interval, DoneBy doer) {
    for (bool working = true; working;) {
        auto pause = interval;
        try {
            if (doer == DoneBy::EachServer || store_.cluster().is_leader()) {
                co_await task();
            }
        } catch (const std::exception& failure) {
            log::error("Maintenance has failed, and is tried again: {}", failure.what());
            pause = 5s;
        }
        working = co_await pauses_.pause(pause);
    }
}

Task<> Maintenance::refresh_due_bundles() {
    const Actor actor{"schedule"};
    const auto bundles =
        store_.read([](store::Reader& reader) { return list_bundles(reader, std::nullopt); });
    for (const auto& bundle : bundles) {
        const auto interval = bundle.last_error.empty()
                                  ? settings_.bundle_refresh
                                  : std::min(settings_.bundle_refresh, bundle_retry);
        // An attempt that lies ahead was dated by a wrong clock.
        if (pauses_.is_stopped() || std::chrono::abs(clock_.now() - bundle.attempted) < interval) {
            continue;
        }
        const auto failure =
            co_await refresh_bundle(store_, web_, clock_, actor, bundle, settings_.trust.receiving);
        if (failure) {
            log::warning("A bundle of {} is not refreshed, and keeps its anchors of {}. {}",
                         bundle.domain.str(), format_date(bundle.refreshed), failure->detail());
        }
    }
}

}  // namespace hisp::core
