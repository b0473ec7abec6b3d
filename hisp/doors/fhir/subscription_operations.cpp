#include <algorithm>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/doors/fhir/bundles.h"
#include "hisp/doors/fhir/operations.h"
#include "hisp/doors/fhir/subscriptions.h"
#include "hisp/doors/fhir/topics.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;

constexpr std::uint64_t usual_count = 100;
constexpr std::uint64_t largest_count = 1000;

notify::Subscription stored_subscription(const Exchange& exchange) {
    return exchange.broker.channel(exchange.caller, exchange.id);
}

bool has_the_same_terms(const notify::Subscription& stored, const notify::Subscription& wanted) {
    const auto fixed = [](const notify::Subscription& subscription) {
        const auto& channel = subscription.channel.value();
        return std::tuple(terms_of(subscription), subscription.consumer, subscription.detail,
                          channel.heartbeat, channel.timeout, channel.max_count);
    };
    return fixed(stored) == fixed(wanted);
}

Report report_of(const Exchange& exchange, const notify::Subscription& subscription,
                 std::string_view type) {
    return {subscription, type, subscription.channel.value().state, random_uuid(),
            exchange.services.clock.now()};
}

json::array next_link(const std::string& url) {
    return {json::object{{"relation", "next"}, {"url", url}}};
}

/// Whether a subscription matches the request's parameters. A repeated parameter means "either" in
/// $status, and "both" in a search.
bool is_wanted(const Exchange& exchange, std::string_view id_parameter,
               const notify::Subscription& subscription) {
    const auto is = [&](std::string_view name, std::string_view value) {
        return exchange.admits(name, [&](const std::string& given) { return given == value; }) ||
               (id_parameter == "id" &&
                std::ranges::count(exchange.parameters, FormField(name, value)) > 0);
    };
    const auto terms = terms_of(subscription);
    return is(id_parameter, subscription.id) &&
           is("status", notify::state_names.of(subscription.channel.value().state)) &&
           is("url", subscription.consumer) &&
           exchange.admits("topic",
                           [&](const std::string& given) {
                               return find_topic(given) == find_topic(terms.topic);
                           }) &&
           exchange.admits("filter-criteria", [&](const std::string& given) {
               return std::ranges::any_of(terms.filters, [&](const std::string& filter) {
                   return starts_with_ignoring_case(filter, given);
               });
           });
}

Answer page_of(const Exchange& exchange, const std::string& path, std::string_view id_parameter,
               const std::function<json::object(const notify::Subscription&)>& write) {
    auto found = exchange.broker.channels(exchange.caller);
    std::erase_if(found, [&](const notify::Subscription& subscription) {
        return !is_wanted(exchange, id_parameter, subscription);
    });
    const auto first = std::min<std::size_t>(exchange.number("_offset", 0), found.size());
    const auto end = std::min<std::size_t>(
        first + std::min(exchange.number("_count", usual_count), largest_count), found.size());
    json::array entries;
    for (auto at = first; at < end; ++at) {
        entries.emplace_back(write(found[at]));
    }
    return {search_bundle(std::move(entries), found.size(), exchange.link(path),
                          first < end && end < found.size()
                              ? exchange.link(path, FormField("_offset", std::to_string(end)))
                              : "")};
}

}  // namespace

Task<Answer> create_subscription(Exchange& exchange) {
    auto wanted = read_subscription(JsonView(exchange.body), exchange.base);
    exchange.transfer.query = wanted.query;
    if (wanted.channel.value().state != notify::State::Requested) {
        throw Error(Reason::InvalidResource, "A new Subscription has the status requested.");
    }
    const auto made =
        co_await exchange.broker.subscribe(exchange.caller, std::move(wanted), exchange.transfer);
    Answer answer{write_subscription(made, exchange.caller), 201,
                  exchange.base.url_of("Subscription/" + made.id)};
    co_return answer;
}

Task<Answer> get_subscription(Exchange& exchange) {
    Answer answer{write_subscription(stored_subscription(exchange), exchange.caller)};
    co_return answer;
}

Task<Answer> update_subscription(Exchange& exchange) {
    const auto stored = stored_subscription(exchange);
    const JsonView body(exchange.body);
    auto wanted = read_subscription(body, {exchange.base.server, terms_of(stored).release});
    wanted.id = stored.id;
    if (!equals_ignoring_case(body["id"].text(), stored.id)) {
        throw Error(Reason::InvalidResource,
                    "The id in the Subscription has to be the one in the URL.");
    }
    if (!has_the_same_terms(stored, wanted)) {
        throw Error(Reason::InvalidResource,
                    "Only the status can be changed, and with requested also the end and the "
                    "headers. For anything else, make a new Subscription.");
    }
    const auto changed =
        co_await exchange.broker.switch_channel(exchange.caller, wanted, exchange.transfer);
    Answer answer{write_subscription(changed, exchange.caller)};
    co_return answer;
}

Task<Answer> search_subscriptions(Exchange& exchange) {
    exchange.allow_only("_id status url topic filter-criteria _count _offset");
    co_return page_of(
        exchange, "Subscription", "_id", [&](const notify::Subscription& subscription) {
            return entry_of(exchange.base, write_subscription(subscription, exchange.caller));
        });
}

Task<Answer> get_statuses(Exchange& exchange) {
    exchange.allow_only("id status _count _offset");
    const auto status_of = [&](const notify::Subscription& subscription) {
        return status_entry(exchange.base, report_of(exchange, subscription, "query-status"));
    };
    if (exchange.id.empty()) {
        co_return page_of(exchange, "Subscription/$status", "id", status_of);
    }
    const auto subscription = stored_subscription(exchange);
    json::array entries;
    entries.emplace_back(status_of(subscription));
    Answer answer{
        search_bundle(std::move(entries), 1,
                      exchange.base.url_of("Subscription/" + subscription.id + "/$status"))};
    co_return answer;
}

Task<Answer> get_events(Exchange& exchange) {
    exchange.allow_only("eventsSinceNumber eventsUntilNumber content");
    const notify::EventRange wanted{exchange.number("eventsSinceNumber", 0),
                                    exchange.number("eventsUntilNumber", UINT64_MAX)};
    const auto content = exchange.parameter("content");
    if (content && !content_names.find(*content)) {
        throw Error(Reason::InvalidArgument, "The content is empty, id-only or full-resource.");
    }
    auto page = co_await exchange.broker.read_events(exchange.caller, exchange.id, wanted,
                                                     exchange.transfer);
    auto report = report_of(exchange, page.subscription, "query-event");
    report.detail = content_names.find(content.value_or("")).value_or(page.subscription.detail);
    report.events.reserve(page.events.size());
    for (auto& [event, item] : page.events) {
        report.events.push_back({event.number, event.at, std::move(item)});
    }
    auto bundle = history_bundle(exchange.base, report);
    if (page.next) {
        bundle["link"] =
            next_link(exchange.link("Subscription/" + page.subscription.id + "/$events",
                                    FormField("eventsSinceNumber", std::to_string(*page.next))));
    }
    Answer answer{std::move(bundle)};
    co_return answer;
}

}  // namespace hisp::fhir
