#include "hisp/doors/fhir/bundles.h"

#include <map>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/doors/fhir/subscriptions.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/mhd/resources.h"
#include "hisp/formats/xds/item.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;
using notify::Detail;

json::object reference(const std::string& url) {
    return {{"reference", url}};
}

/// Returns the reference to the Patient that is sent with a full resource, or an empty string.
std::string patient_of(const Report& report, const xds::Item& item) {
    return report.detail == Detail::Full && !item.patient_resource.empty()
               ? "Patient/" + item.terms(xds::Attribute::PatientReference).at(0).value
               : "";
}

json::value as_status(const Base& base, const Report& report) {
    const auto& channel = report.subscription.channel.value();
    json::array events;
    for (const auto& [number, at, item] : report.events) {
        const auto patient = patient_of(report, item);
        events.emplace_back(json::object{
            {"eventNumber", std::to_string(number)},
            {"timestamp", format_rfc3339(at)},
            {"focus",
             reference(report.detail == Detail::None ? "" : base.url_of(mhd::reference_to(item)))},
            {"additionalContext",
             json::array{reference(patient.empty() ? "" : base.url_of(patient))}}});
    }
    return without_empties(json::object{
        {"resourceType", "SubscriptionStatus"},
        {"status", notify::state_names.of(report.state)},
        {"type", report.type},
        {"eventsSinceSubscriptionStart", std::to_string(channel.events)},
        {"notificationEvent", std::move(events)},
        {"subscription", reference(base.url_of("Subscription/" + report.subscription.id))},
        {"topic", terms_of(report.subscription).topic},
        {"error", json::array{json::object{{"text", channel.error}}}}});
}

void add_each(json::array& parameters, std::string_view name, std::string_view type,
              JsonView values) {
    for (const auto& value : values.items()) {
        parameters.emplace_back(json::object{{"name", name}, {type, value.value()}});
    }
}

json::value as_parameters(JsonView status) {
    json::array parameters;
    add_each(parameters, "subscription", "valueReference", status["subscription"]);
    add_each(parameters, "topic", "valueCanonical", status["topic"]);
    add_each(parameters, "status", "valueCode", status["status"]);
    add_each(parameters, "type", "valueCode", status["type"]);
    add_each(parameters, "events-since-subscription-start", "valueString",
             status["eventsSinceSubscriptionStart"]);
    for (const auto& event : status["notificationEvent"].items()) {
        json::array parts;
        add_each(parts, "event-number", "valueString", event["eventNumber"]);
        add_each(parts, "timestamp", "valueInstant", event["timestamp"]);
        add_each(parts, "focus", "valueReference", event["focus"]);
        add_each(parts, "additional-context", "valueReference", event["additionalContext"]);
        parameters.emplace_back(
            json::object{{"name", "notification-event"}, {"part", std::move(parts)}});
    }
    add_each(parameters, "error", "valueCodeableConcept", status["error"]);
    return json::object{{"resourceType", "Parameters"}, {"parameter", std::move(parameters)}};
}

// Adds the request and response that a history entry needs (FHIR's invariants bdl-3 and bdl-4).
json::object in_history(json::object entry, std::string_view method, std::string_view url) {
    entry["request"] = json::object{{"method", method}, {"url", url}};
    entry["response"] = json::object{{"status", method == "POST" ? "201" : "200"}};
    return entry;
}

}  // namespace

// The result is a version 8 UUID (RFC 9562 5.8).
std::string uuid_for(std::string_view name) {
    const auto hex = to_hex(sha256(name));
    return fmt::format("{}-{}-8{}-8{}-{}", hex.substr(0, 8), hex.substr(8, 4), hex.substr(12, 3),
                       hex.substr(15, 3), hex.substr(18, 12));
}

json::object status_entry(const Base& base, const Report& report) {
    const auto id = uuid_for("status " + report.name);
    auto resource = as_status(base, report);
    if (base.release == Release::R4) {
        resource = as_parameters(JsonView(resource));
    }
    resource.as_object()["id"] = id;
    return {{"fullUrl", "urn:uuid:" + id}, {"resource", std::move(resource)}};
}

json::object history_bundle(const Base& base, const Report& report) {
    json::array entries{
        in_history(status_entry(base, report), "GET",
                   base.url_of("Subscription/" + report.subscription.id + "/$status"))};
    std::map<std::string, json::value> patients;
    for (const auto& [number, at, item] : report.events) {
        if (report.detail == Detail::None) {
            break;
        }
        json::object entry{{"fullUrl", base.url_of(mhd::reference_to(item))}};
        if (report.detail == Detail::Full) {
            entry["resource"] = mhd::resource_of(item, at);
        }
        if (const auto patient = patient_of(report, item); !patient.empty()) {
            patients.emplace(patient, parse_json(item.patient_resource));
        }
        entries.emplace_back(
            in_history(std::move(entry), "POST", mhd::resource_type_of(item.kind)));
    }
    for (auto& [reference, patient] : patients) {
        entries.emplace_back(in_history(entry_of(base, std::move(patient)), "GET", reference));
    }
    return {{"resourceType", "Bundle"},
            {"id", uuid_for(report.name)},
            {"type", "history"},
            {"timestamp", format_rfc3339(report.made)},
            {"entry", std::move(entries)}};
}

json::object search_bundle(json::array entries, std::size_t total, const std::string& self,
                           const std::string& next) {
    json::array links{json::object{{"relation", "self"}, {"url", self}}};
    if (!next.empty()) {
        links.emplace_back(json::object{{"relation", "next"}, {"url", next}});
    }
    json::object bundle{{"resourceType", "Bundle"},
                        {"type", "searchset"},
                        {"total", total},
                        {"link", std::move(links)}};
    for (auto& entry : entries) {
        entry.as_object()["search"] = json::object{{"mode", "match"}};
    }
    if (!entries.empty()) {
        bundle["entry"] = std::move(entries);
    }
    return bundle;
}

json::object entry_of(const Base& base, json::value resource) {
    const JsonView view(resource);
    const auto url = base.url_of(view["resourceType"].text() + '/' + view["id"].text());
    return {{"fullUrl", url}, {"resource", std::move(resource)}};
}

}  // namespace hisp::fhir
