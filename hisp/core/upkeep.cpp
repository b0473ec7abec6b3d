#include "hisp/core/upkeep.h"

#include "base/log.h"
#include "hisp/core/bundles.h"
#include "hisp/core/notice_timeouts.h"
#include "hisp/core/retention.h"

namespace hisp::core {

using namespace std::chrono_literals;

void Upkeep::start() {
    add([this] { return end_overdue_waits(); }, 250ms);
    add([this] { return refresh_due_bundles(); }, 1s);
    add([this] { return apply_retention(); }, 1s);
}

void Upkeep::add(Chore chore, Duration interval, DoneBy doer) {
    tasks_.spawn(repeat(std::move(chore), interval, doer));
}

void Upkeep::stop() {
    pauses_.stop();
}

Task<> Upkeep::repeat(Chore chore, Duration interval, DoneBy doer) {
    for (bool working = true; working;) {
        auto pause = interval;
        try {
            if (doer == DoneBy::EachServer || store_.company().is_senior()) {
                co_await chore();
            }
        } catch (const std::exception& failure) {
            log::error("Upkeep has failed, and is tried again: {}", failure.what());
            pause = 5s;
        }
        working = co_await pauses_.pause(pause);
    }
}

Task<> Upkeep::end_overdue_waits() {
    const auto timeout = settings_.notice_timeout;
    while (!pauses_.is_stopped() && store_.read([&](store::Reader& reader) {
        return has_overdue_notices(reader, timeout, clock_.now());
    })) {
        co_await store_.write([&](store::Writer& writer) {
            fail_overdue_notices({writer, {"queue"}, clock_.now()}, timeout);
        });
    }
}

Task<> Upkeep::apply_retention() {
    const auto interval = store_.read(&retention_interval);
    if (!interval || clock_.now() < retention_applied_ + *interval) {
        co_return;
    }
    retention_applied_ = clock_.now();
    for (const auto& address : store_.read(&addresses_under_retention)) {
        bool has_more = store_.read(
            [&](store::Reader& reader) { return has_old_messages(reader, address, clock_.now()); });
        while (has_more && !pauses_.is_stopped()) {
            has_more = co_await store_.write([&](store::Writer& writer) {
                return discard_old_messages({writer, {"retention"}, clock_.now()}, address);
            });
        }
    }
}

Task<> Upkeep::refresh_due_bundles() {
    const Actor actor{"schedule"};
    const auto bundles =
        store_.read([](store::Reader& reader) { return list_bundles(reader, std::nullopt); });
    for (const auto& bundle : bundles) {
        const auto interval = bundle.last_error.empty()
                                  ? settings_.bundle_refresh
                                  : std::min(settings_.bundle_refresh, bundle_retry);
        if (pauses_.is_stopped() || clock_.now() < bundle.attempted + interval) {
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
