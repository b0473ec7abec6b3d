#include "hisp/doors/fhir/topics.h"

#include <algorithm>

#include "base/text.h"
#include "hisp/doors/fhir/filters.h"
#include "hisp/formats/mhd/items.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;

constexpr std::string_view guide = "https://profiles.ihe.net/ITI/DSUBm/";

json::object extension(std::string_view url, std::string_view name, const json::value& value) {
    return {{"url", url}, {name, value}};
}

/// Writes a topic as Basic. R4 has no SubscriptionTopic, so each element is an extension from R4B.
json::value as_basic(const Topic& topic, const std::string& resource) {
    const std::string start =
        "http://hl7.org/fhir/4.3/StructureDefinition/extension-SubscriptionTopic.";
    const auto of_resource = extension("resource", "valueUri", json::string(resource));
    json::array extensions{extension(start + "url", "valueUri", json::string(topic.url())),
                           extension(start + "title", "valueString", json::string(topic.name)),
                           extension(start + "resourceTrigger", "extension",
                                     json::array{of_resource, extension("supportedInteraction",
                                                                        "valueCode", "create")})};
    for (const auto name : filter_names(topic)) {
        extensions.emplace_back(extension(
            start + "canFilterBy", "extension",
            json::array{of_resource,
                        extension("filterParameter", "valueString", json::string(name))}));
    }
    return json::object{
        {"resourceType", "Basic"},
        {"id", topic.id()},
        {"extension", std::move(extensions)},
        {"modifierExtension", json::array{extension(start + "status", "valueCode", "active")}},
        {"code", json::object{{"coding", json::array{json::object{
                                             {"system", "http://hl7.org/fhir/fhir-types"},
                                             {"code", "SubscriptionTopic"}}}}}}};
}

}  // namespace

std::string Topic::id() const {
    return "DSUBm-SubscriptionTopic-" + std::string(name);
}

std::string Topic::url() const {
    return std::string(guide) + "SubscriptionTopic/" + id();
}

// The text of ITI-110 leaves a segment out of the URL, and a canonical URL may name a version. Both
// forms are accepted.
const Topic* find_topic(std::string_view url) {
    const auto wanted = trim(cut(url, '|').first);
    const auto* found = std::ranges::find_if(topics, [&](const Topic& topic) {
        return wanted == topic.url() || wanted == std::string(guide) + topic.id();
    });
    return found != topics.end() ? found : nullptr;
}

json::value write_topic(const Topic& topic, Release release) {
    const auto resource =
        "http://hl7.org/fhir/StructureDefinition/" + std::string(mhd::resource_type_of(topic.kind));
    if (release == Release::R4) {
        return as_basic(topic, resource);
    }
    json::array filters;
    for (const auto name : filter_names(topic)) {
        filters.emplace_back(json::object{{"resource", resource}, {"filterParameter", name}});
    }
    return json::object{{"resourceType", "SubscriptionTopic"},
                        {"id", topic.id()},
                        {"url", topic.url()},
                        {"title", topic.name},
                        {"status", "active"},
                        {"resourceTrigger", json::array{json::object{
                                                {"resource", resource},
                                                {"supportedInteraction", json::array{"create"}}}}},
                        {"canFilterBy", std::move(filters)}};
}

}  // namespace hisp::fhir
