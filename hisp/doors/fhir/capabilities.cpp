#include "base/text.h"
#include "hisp/doors/fhir/bundles.h"
#include "hisp/doors/fhir/operations.h"
#include "hisp/doors/fhir/topics.h"
#include "hisp/formats/mhd/formats.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;

std::string_view topic_type(Release release) {
    return release == Release::R4 ? "Basic" : "SubscriptionTopic";
}

bool is_wanted_topic(const Exchange& exchange, const Topic& topic) {
    return exchange.admits("_id", [&](const std::string& id) {
        return id == topic.id();
    }) && exchange.admits("url", [&](const std::string& url) {
        return find_topic(url) == find_topic(topic.url());
    }) && exchange.admits("status", [](const std::string& status) {
        return status == "active";
    }) && exchange.admits("code", [](const std::string& code) {
        return code.ends_with("SubscriptionTopic");
    });
}

/// Describes one resource type for the CapabilityStatement. Both lists are separated by spaces, and
/// a search parameter is written `name:type`.
json::object resource_with(std::string_view type, std::string_view interactions,
                           std::string_view parameters = {}) {
    json::array codes;
    for (const auto code : split(interactions, ' ')) {
        codes.emplace_back(json::object{{"code", code}});
    }
    json::array searches;
    for (const auto parameter : split(parameters, ' ')) {
        searches.emplace_back(json::object{{"name", cut(parameter, ':').first},
                                           {"type", cut(parameter, ':').second}});
    }
    return {
        {"type", type}, {"interaction", std::move(codes)}, {"searchParam", std::move(searches)}};
}

json::object subscription_capabilities() {
    auto resource =
        resource_with("Subscription", "create read update search-type",
                      "_id:token status:token url:uri topic:uri filter-criteria:string");
    auto& operations = resource["operation"].emplace_array();
    for (const auto* name : {"status", "events"}) {
        operations.emplace_back(json::object{
            {"name", name},
            {"definition",
             fmt::format("{}OperationDefinition/backport-subscription-{}", backport, name)}});
    }
    auto& extensions = resource["extension"].emplace_array();
    for (const auto& topic : topics) {
        extensions.emplace_back(json::object{
            {"url",
             fmt::format("{}StructureDefinition/capabilitystatement-subscriptiontopic-canonical",
                         backport)},
            {"valueCanonical", topic.url()}});
    }
    return resource;
}

json::value capabilities_of(const Base& base, Time now) {
    const json::object broker{
        {"mode", "server"},
        {"documentation",
         "IHE DSUBm Resource Notification Broker (ITI-110 to ITI-114). The Resource Notification "
         "Recipient "
         "(ITI-112) is each mailbox, at /nhin/v1/{domain}/{name}/messages. Log in by Basic or "
         "Bearer."},
        {"resource",
         json::array{subscription_capabilities(),
                     resource_with(topic_type(base.release), "read search-type",
                                   "_id:token url:uri status:token"),
                     resource_with("DocumentReference", "read"), resource_with("List", "read"),
                     resource_with("Patient", "read delete")}},
        {"interaction", json::array{json::object{{"code", "transaction"}}}}};
    return without_empties(
        json::object{{"resourceType", "CapabilityStatement"},
                     {"status", "active"},
                     {"date", format_date(now)},
                     {"kind", "instance"},
                     {"implementation", json::object{{"description", "hisp"}, {"url", base.url()}}},
                     {"fhirVersion", base.release == Release::R4 ? "4.0.1" : "4.3.0"},
                     {"format", json::array{mhd::media_types.of(mhd::Format::Json),
                                            mhd::media_types.of(mhd::Format::Xml)}},
                     {"rest", json::array{broker}}});
}

}  // namespace

Task<Answer> get_capabilities(Exchange& exchange) {
    Answer answer{capabilities_of(exchange.base, exchange.services.clock.now())};
    co_return answer;
}

Task<Answer> get_topics(Exchange& exchange) {
    if (exchange.type != topic_type(exchange.base.release)) {
        throw Error(Reason::NotFound, "This release has its topics as {}.",
                    topic_type(exchange.base.release));
    }
    exchange.allow_only("_id url status code _count");
    json::array entries;
    for (const auto& topic : topics) {
        if (exchange.id == topic.id()) {
            Answer answer{write_topic(topic, exchange.base.release)};
            co_return answer;
        }
        if (is_wanted_topic(exchange, topic)) {
            entries.emplace_back(
                entry_of(exchange.base, write_topic(topic, exchange.base.release)));
        }
    }
    if (!exchange.id.empty()) {
        throw Error(Reason::NotFound, "There is no such topic. A search lists them.");
    }
    const auto total = entries.size();
    Answer answer{search_bundle(std::move(entries), total, exchange.link(exchange.type))};
    co_return answer;
}

}  // namespace hisp::fhir
