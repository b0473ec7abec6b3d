#include "hisp/admin/operations.h"

#include "hisp/admin/changes.h"
#include "hisp/core/audit/audit.h"
#include "hisp/core/audit/traffic.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/queue_admin.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/trust/expiry.h"
#include "store/store.h"

namespace hisp::admin {
namespace {

namespace json = boost::json;
using core::Traffic;

/// Returns the traffic counts by the hour for a single day, or by the UTC day for several.
json::array traffic_json(store::Reader& reader, Time now, std::int64_t days) {
    const Duration step = days == 1 ? std::chrono::hours(1) : std::chrono::hours(24);
    const auto end = now - now.time_since_epoch() % step + step;
    json::array periods;
    for (auto from = end - std::chrono::days(days); from < end; from += step) {
        json::object period{{"from", format_rfc3339(from)}};
        for (const auto kind :
             {Traffic::Sent, Traffic::Received, Traffic::Failed, Traffic::Refused}) {
            period[core::traffic_names.of(kind)] =
                core::traffic_between(reader, kind, from, from + step);
        }
        periods.emplace_back(std::move(period));
    }
    return periods;
}

json::array expiring_json(store::Reader& reader, const certs::Certificates& tls, Time now) {
    json::array rows;
    const auto consider = [&](const certs::Certificate& certificate, std::string_view use,
                              const std::string& holder) {
        if (certificate.not_after() <= now + core::expiry_notice) {
            auto row = certificate_row(certificate);
            row["use"] = use;
            row["holder"] = holder;
            rows.emplace_back(std::move(row));
        }
    };
    for (const auto& certificate : tls) {
        consider(certificate, "tls", "");
    }
    core::for_each_watched_certificate(reader, now, [&](const core::WatchedCertificate& watched) {
        consider(watched.certificate, core::watched_use_names.of(watched.use), watched.holder);
    });
    return rows;
}

}  // namespace

json::object Operations::overview(std::int64_t days, const certs::Certificates& tls) {
    const auto now = clock_.now();
    return transactions_.read([&](core::Snapshot snapshot) {
        return json::object{{"traffic", traffic_json(snapshot, now, days)},
                            {"queued", core::count_jobs(snapshot)},
                            {"expiring", expiring_json(snapshot, tls, now)}};
    });
}

json::object Operations::jobs(std::size_t at_most) {
    return transactions_.read([&](core::Snapshot snapshot) {
        return json::object{{"items", admin::jobs(snapshot, queue_, at_most)},
                            {"total", core::count_jobs(snapshot)}};
    });
}

Task<> Operations::retry_all_jobs(const core::Actor& actor) {
    co_await transactions_.write(actor, &core::retry_all_jobs);
}

Task<> Operations::retry_job(const core::Actor& actor, const std::string& id) {
    co_await transactions_.write(actor,
                                 [&](const core::Change& change) { core::retry_job(change, id); });
}

Task<bool> Operations::cancel_job(const core::Actor& actor, const std::string& id) {
    co_return co_await transactions_.write(
        actor, [&](const core::Change& change) { return core::cancel_job(change, queue_, id); });
}

Rows Operations::subscriptions(const std::optional<Address>& owner, std::string_view patient) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return admin::subscriptions(snapshot, owner, patient); });
}

Task<> Operations::cancel_subscription(const core::Actor& actor, const std::string& id) {
    co_await transactions_.write(
        actor, [&](const core::Change& change) { admin::cancel_subscription(change, id); });
}

core::AuditPage Operations::search_audit(const core::AuditQuery& query) {
    return transactions_.read(
        [&](core::Snapshot snapshot) { return core::search_audit(snapshot, query); });
}

}  // namespace hisp::admin
