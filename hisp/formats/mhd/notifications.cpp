#include "hisp/formats/mhd/notifications.h"

#include <map>
#include <set>

#include "base/crypto.h"
#include "base/error.h"
#include "base/text.h"
#include "hisp/formats/mhd/items.h"
#include "hisp/formats/xds/item.h"

namespace hisp::mhd {
namespace {

namespace json = boost::json;

constexpr std::size_t max_items = 1000;

struct Event {
    std::string number;
    std::string time;
    std::string focus;
};

struct Status {
    std::string subscription;
    std::string topic;
    std::string status;
    std::string type;
    std::string count;
    std::vector<Event> events;
};

/// Returns the text of a primitive or of a Reference, whichever the sender has used.
std::string text_of(JsonView value) {
    return value["reference"].text() + value.text() + decimal_text(value.value());
}

std::string value_of(JsonView parameters, std::string_view name) {
    const auto* parameter = parameters.with("name", name).value().if_object();
    for (const auto& member : parameter != nullptr ? *parameter : json::object()) {
        if (member.key().starts_with("value")) {
            return text_of(JsonView(member.value()));
        }
    }
    return {};
}

Status read_parameters(JsonView parameters) {
    Status status{value_of(parameters, "subscription"), value_of(parameters, "topic"),
                  value_of(parameters, "status"), value_of(parameters, "type"),
                  value_of(parameters, "events-since-subscription-start")};
    for (const auto& parameter : parameters.items()) {
        if (const auto parts = parameter["part"];
            parameter["name"].text() == "notification-event") {
            status.events.push_back({value_of(parts, "event-number"), value_of(parts, "timestamp"),
                                     value_of(parts, "focus")});
        }
    }
    return status;
}

Status read_status(JsonView resource) {
    Status status{text_of(resource["subscription"]), resource["topic"].text(),
                  resource["status"].text(), resource["type"].text(),
                  text_of(resource["eventsSinceSubscriptionStart"])};
    for (const auto& event : resource["notificationEvent"].items()) {
        status.events.push_back(
            {text_of(event["eventNumber"]), event["timestamp"].text(), text_of(event["focus"])});
    }
    return status;
}

/// Returns the `Type/id` at the end of a URL.
std::string relative(std::string_view reference) {
    const auto segments = split(reference.substr(0, reference.find("/_history/")), '/');
    return segments.size() < 2
               ? std::string(reference)
               : fmt::format("{}/{}", segments[segments.size() - 2], segments.back());
}

xds::Item item_at(const std::string& location) {
    const std::string type(cut(relative(location), '/').first);
    return type == "DocumentReference" ? xds::Item()
                                       : xds::Item{.kind = xds::Kind::Other, .title = type};
}

/// Lists the focus of each event, and any other document or list in the Bundle.
std::vector<xds::Item> items_in(JsonView bundle, const Status& status) {
    const auto entries = bundle["entry"].items();
    if (entries.size() > 2 * max_items + 1 || status.events.size() > max_items) {
        throw Error(Reason::MessageTooLarge, "The notification is over the limit of {} events.",
                    max_items);
    }
    std::map<std::string, JsonView> resources;
    for (const auto& entry : entries) {
        if (const auto resource = entry["resource"]; resource.exists()) {
            resources.emplace(entry["fullUrl"].text(), resource);
            resources.emplace(resource["resourceType"].text() + '/' + resource["id"].text(),
                              resource);
        }
    }
    const auto find = [&](const std::string& reference) {
        const auto found =
            resources.find(resources.contains(reference) ? reference : relative(reference));
        return found != resources.end() ? found->second : JsonView();
    };
    References references(find);
    std::vector<xds::Item> items;
    std::set<const json::value*> seen;
    const auto add = [&](JsonView resource, const std::string& location) {
        if (!resource.exists() || seen.insert(&resource.value()).second) {
            items.push_back(resource.exists() ? read_item(resource, references)
                                              : item_at(location));
            items.back().location = location;
        }
    };
    for (const auto& event : status.events) {
        if (!event.focus.empty()) {
            add(find(event.focus), event.focus);
        }
    }
    for (const auto& entry : entries) {
        if (const auto type = entry["resource"]["resourceType"].text();
            type == "DocumentReference" || type == "List") {
            add(entry["resource"], entry["fullUrl"].text());
        }
    }
    return items;
}

}  // namespace

ParsedNotification read_notice(JsonView bundle) {
    const auto first = bundle["entry"].first()["resource"];
    const auto form = first["resourceType"].text();
    const auto status =
        form == "Parameters" ? read_parameters(first["parameter"]) : read_status(first);
    const bool is_probe = status.type == "handshake" || status.type == "heartbeat";
    // In DSUBm's ballot text, the profile of a deactivation has status and type swapped.
    const bool has_ended = status.status == "off" || status.type == "off";
    if (bundle["resourceType"].text() != "Bundle" ||
        (form != "Parameters" && form != "SubscriptionStatus") || status.subscription.empty() ||
        !(is_probe || has_ended || status.type == "event-notification" ||
          status.type == "query-event")) {
        throw Error(
            Reason::InvalidResource,
            "This is no notification. That is a Bundle whose first entry is a SubscriptionStatus "
            "or Parameters, "
            "with its subscription and the type handshake, heartbeat or event-notification.");
    }
    if (is_probe) {
        return {.type = status.type};
    }
    xds::Announcement announcement{items_in(bundle, status), status.topic, status.subscription,
                                   has_ended};
    json::array essence{status.subscription, status.type, status.count, has_ended};
    for (const auto& event : status.events) {
        announcement.events.push_back(event.number);
        essence.emplace_back(json::array{event.number, event.time, event.focus});
    }
    // Without events the digest takes the Bundle's ids and time, because a subscription may end
    // more than once and some brokers number nothing.
    if (status.events.empty()) {
        essence.emplace_back(
            json::array{bundle["id"].text(), bundle["timestamp"].text(), first["id"].text()});
    }
    const auto entries = bundle["entry"].items();
    std::for_each(entries.begin() + 1, entries.end(),
                  [&](JsonView entry) { essence.push_back(entry["resource"].value()); });
    return {std::move(announcement), status.type, sha256(print_json(essence))};
}

}  // namespace hisp::mhd
