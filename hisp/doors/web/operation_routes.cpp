#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/entries.h"
#include "hisp/admin/listings.h"
#include "hisp/core/audit/traffic.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/queue/queue_admin.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/anchors.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/trust/expiry.h"
#include "hisp/doors/web/api.h"

namespace hisp::web {
namespace {

namespace json = boost::json;
using core::Change;
using core::Traffic;

constexpr std::size_t max_rows = 500;
constexpr std::size_t most_searched = 20'000;

/// One day by the hour, and more by the day in UTC.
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
            auto row = admin::certificate_row(certificate);
            row["use"] = use;
            row["holder"] = holder;
            rows.emplace_back(std::move(row));
        }
    };
    for (const auto& certificate : tls) {
        consider(certificate, "tls", "");
    }
    core::for_each_watched_certificate(reader, now, [&](const core::Watched& watched) {
        consider(watched.certificate, core::watched_use_names.of(watched.use), watched.holder);
    });
    return rows;
}

Task<net::Response> get_overview(Exchange& exchange) {
    const auto now = exchange.core.clock.now();
    const auto days = static_cast<std::int64_t>(exchange.input.number("days", 1, 366));
    const auto tls = exchange.other_doors.tls_certificates();
    co_return json_response(exchange.core.store.read([&](store::Reader& reader) {
        return json::object{{"url", exchange.base},
                            {"traffic", traffic_json(reader, now, days)},
                            {"queued", core::count_jobs(reader)},
                            {"expiring", expiring_json(reader, tls, now)}};
    }));
}

Task<net::Response> list_queue(Exchange& exchange) {
    co_return json_response(exchange.core.store.read([&](store::Reader& reader) {
        return json::object{{"items", admin::jobs(reader, exchange.core.handlers, max_rows)},
                            {"total", core::count_jobs(reader)}};
    }));
}

Task<net::Response> retry_all(Exchange& exchange) {
    co_await exchange.change(&core::retry_all_jobs);
    co_return no_content();
}

Task<net::Response> retry_job(Exchange& exchange) {
    co_await exchange.change(
        [&](const Change& change) { core::retry_job(change, exchange.path.at("id")); });
    co_return no_content();
}

Task<net::Response> cancel_job(Exchange& exchange) {
    const bool at_once = co_await exchange.change([&](const Change& change) {
        return core::cancel_job(change, exchange.core.handlers, exchange.path.at("id"));
    });
    co_return json_response({{"cancelled", at_once}});
}

Task<net::Response> list_subscriptions(Exchange& exchange) {
    co_return listing(exchange, [&](store::Reader& reader) {
        return admin::subscriptions(reader, exchange.input.parsed<Address>("address"),
                                    exchange.input.text("patient"));
    });
}

Task<net::Response> cancel_subscription(Exchange& exchange) {
    co_await exchange.change(
        [&](const Change& change) { admin::cancel_subscription(change, exchange.path.at("id")); });
    co_return no_content();
}

core::AuditQuery audit_query(const Input& input) {
    const auto event = core::event_names.find(input.text("event"));
    if (!event && !input.text("event").empty()) {
        throw Error(Reason::InvalidArgument, "There is no event {}.", excerpt(input.text("event")));
    }
    const auto id = MessageId::from_field(input.text("message_id"));
    return {.since = input.time("since"),
            .event = event,
            .address = to_lower(trim(input.text("address"))),
            .message_id = id ? id->str() : input.text("message_id"),
            .limit = input.number("limit", 50, max_rows),
            .until = input.time("until"),
            .before = input.cursor(),
            .most_searched = most_searched};
}

net::Response audit_page(Exchange& exchange, const core::AuditQuery& query) {
    const auto page = exchange.core.store.read(
        [&](store::Reader& reader) { return core::search_audit(reader, query); });
    return json_response(
        {{"items", admin::audit_records(page.records)}, {"next", or_null(page.next)}});
}

Task<net::Response> search_audit(Exchange& exchange) {
    co_return audit_page(exchange, audit_query(exchange.input));
}

Task<net::Response> list_events(Exchange& /*exchange*/) {
    const auto names = core::event_names.all();
    co_return json_response({{"items", json::array(names.begin(), names.end())}});
}

Task<net::Response> list_refusals(Exchange& exchange) {
    auto query = audit_query(exchange.input);
    query.refused_mail = true;
    co_return audit_page(exchange, query);
}

}  // namespace

Routes operation_routes() {
    using enum Access;
    return {
        {"GET", "/admin/overview", Admin, get_overview, "days"},
        {"GET", "/admin/queue", Admin, list_queue},
        {"POST", "/admin/queue/retry", Admin, retry_all},
        {"POST", "/admin/queue/{id}/retry", Admin, retry_job},
        {"POST", "/admin/queue/{id}/cancel", Admin, cancel_job},
        {"GET", "/admin/subscriptions", Admin, list_subscriptions, "address patient"},
        {"DELETE", "/admin/subscriptions/{id}", Admin, cancel_subscription},
        {"GET", "/admin/refusals", Admin, list_refusals, "address since until before limit"},
        {"GET", "/admin/audit", Admin, search_audit,
         "event address message_id since until before limit"},
        {"GET", "/admin/audit/events", Admin, list_events},
    };
}

}  // namespace hisp::web
