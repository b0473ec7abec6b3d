#include "base/text.h"
#include "base/unicode.h"
#include "hisp/admin/listings.h"
#include "hisp/admin/validation.h"
#include "hisp/core/audit/audit_query.h"
#include "hisp/core/audit/events.h"
#include "hisp/doors/web/api.h"

namespace hisp::web {
namespace {

namespace json = boost::json;

constexpr std::size_t max_rows = 500;
constexpr std::size_t most_searched = 20'000;

Task<net::Response> get_overview(Exchange& exchange) {
    const auto days = static_cast<std::int64_t>(exchange.input.number("days", 1, 366));
    const auto tls = exchange.sources.tls_certificates();
    json::object body{{"url", exchange.base}};
    const auto overview = exchange.console.operations.overview(days, tls);
    body.insert(overview.begin(), overview.end());
    co_return json_response(body);
}

Task<net::Response> list_queue(Exchange& exchange) {
    co_return json_response(exchange.console.operations.jobs(max_rows));
}

Task<net::Response> retry_all(Exchange& exchange) {
    co_await exchange.console.operations.retry_all_jobs(exchange.actor);
    co_return no_content();
}

Task<net::Response> retry_job(Exchange& exchange) {
    co_await exchange.console.operations.retry_job(exchange.actor, exchange.path.at("id"));
    co_return no_content();
}

Task<net::Response> cancel_job(Exchange& exchange) {
    const bool at_once =
        co_await exchange.console.operations.cancel_job(exchange.actor, exchange.path.at("id"));
    co_return json_response({{"cancelled", at_once}});
}

Task<net::Response> list_subscriptions(Exchange& exchange) {
    co_return listing(exchange.console.operations.subscriptions(
        exchange.input.parsed<Address>("address"), exchange.input.text("patient")));
}

Task<net::Response> cancel_subscription(Exchange& exchange) {
    co_await exchange.console.operations.cancel_subscription(exchange.actor,
                                                             exchange.path.at("id"));
    co_return no_content();
}

core::AuditQuery audit_query(const Input& input) {
    const auto event = core::find_event(input.text("event"));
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
    const auto page = exchange.console.operations.search_audit(query);
    return json_response(
        {{"items", admin::audit_records(page.records)}, {"next", or_null(page.next)}});
}

Task<net::Response> search_audit(Exchange& exchange) {
    co_return audit_page(exchange, audit_query(exchange.input));
}

Task<net::Response> list_events(Exchange& /*exchange*/) {
    const auto names = core::event_names();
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
