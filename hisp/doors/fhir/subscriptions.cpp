#include "hisp/doors/fhir/subscriptions.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/fhir/filters.h"

namespace hisp::fhir {
namespace {

namespace json = boost::json;

std::vector<JsonView> extensions(JsonView element, std::string_view name) {
    const auto url = fmt::format("{}StructureDefinition/backport-{}", backport, name);
    auto all = element["extension"].items();
    std::erase_if(all, [&](JsonView extension) { return extension["url"].text() != url; });
    return all;
}

// Returns the filter criteria of a Subscription. A misplaced filter is refused, because ignoring it
// would bring the subscriber more than they asked for.
std::vector<std::string> filters_in(JsonView resource) {
    std::vector<std::string> texts;
    const auto found = extensions(resource["_criteria"], "filter-criteria");
    std::ranges::transform(found, std::back_inserter(texts),
                           [](JsonView extension) { return extension["valueString"].text(); });
    if (std::ranges::count(texts, "") > 0 ||
        found.size() < resource["_criteria"]["extension"].items().size() ||
        !extensions(resource, "filter-criteria").empty()) {
        throw Error(
            Reason::InvalidFilter,
            "A filter is the valueString of the extension "
            "{}StructureDefinition/backport-filter-criteria on criteria, which takes no other.",
            backport);
    }
    return texts;
}

std::optional<mhd::Format> payload_format(JsonView resource) {
    const auto payload = resource["channel"]["payload"];
    return payload.exists() ? mhd::media_types.find(to_lower(trim(cut(payload.text(), ';').first)))
                            : mhd::Format::Json;
}

/// Reads the number in the channel's extension `name`. Zero counts as absent.
std::optional<std::uint64_t> number_in(JsonView channel, std::string_view name) {
    const auto found = extensions(channel, name);
    if (found.empty()) {
        return std::nullopt;
    }
    for (const auto* type : {"valueUnsignedInt", "valuePositiveInt", "valueInteger"}) {
        if (const auto number = found.front()[type].number()) {
            return *number > 0 ? number : std::nullopt;
        }
    }
    throw Error(Reason::InvalidResource,
                "The extension backport-{} needs a whole number that is not negative.", name);
}

std::optional<Duration> seconds_in(JsonView channel, std::string_view name) {
    const auto number = number_in(channel, name);
    return number ? std::optional<Duration>(std::chrono::seconds(*number)) : std::nullopt;
}

// Parses a channel header. Its value is a secret, so no error shows it.
notify::Header read_header(std::string_view line) {
    static const auto our_own = split(
        "connection content-encoding content-length content-type expect host te trailer "
        "transfer-encoding upgrade user-agent",
        ' ');
    constexpr std::size_t longest = 8192;
    const auto [name, value] = cut(line, ':');
    const bool is_token = !name.empty() && std::ranges::all_of(name, [](char c) {
        return is_alphanumeric(c) || c == '-' || c == '_';
    });
    if (!is_token || trim(value).empty() || line.size() > longest ||
        std::ranges::any_of(line, is_control)) {
        throw Error(Reason::InvalidConsumer,
                    "A channel header is `Name: value` on one line of up to {} bytes.", longest);
    }
    if (std::ranges::count(our_own, to_lower(name)) > 0) {
        throw Error(Reason::InvalidConsumer, "The header {} is set by the broker. Leave it out.",
                    name);
    }
    return {std::string(name), std::string(trim(value))};
}

notify::Channel read_channel(JsonView element, notify::State state) {
    notify::Channel channel{.heartbeat = seconds_in(element, "heartbeat-period"),
                            .timeout = seconds_in(element, "timeout"),
                            .max_count = number_in(element, "max-count"),
                            .state = state};
    std::ranges::transform(element["header"].items(), std::back_inserter(channel.headers),
                           [](JsonView line) { return read_header(line.text()); });
    return channel;
}

/// Returns the JSON that is stored with a subscription: the release, and the resource without its
/// headers, which the channel holds.
std::string consumer_data_of(JsonView resource, Release release) {
    auto kept = resource.value();
    kept.at("channel").as_object().erase("header");
    kept.at("channel").as_object().erase("_header");
    auto text =
        print_json(json::object{{"release", release_names.of(release)}, {"resource", kept}});
    // The resource is now nested one level deeper, and must not be stored if it cannot be parsed.
    parse_json(text);
    return text;
}

}  // namespace

notify::Subscription read_subscription(JsonView resource, const Base& base) {
    const auto channel = resource["channel"];
    if (resource["resourceType"].text() != "Subscription" ||
        resource["modifierExtension"].exists() || channel["modifierExtension"].exists()) {
        throw Error(Reason::InvalidResource,
                    "This URL takes a Subscription, without modifier extensions.");
    }
    const auto* topic = find_topic(resource["criteria"].text());
    if (topic == nullptr) {
        throw Error(Reason::UnknownTopic, "The criteria is no topic of this broker. {} lists them.",
                    base.url_of("metadata"));
    }
    if (channel["type"].text() != "rest-hook" ||
        !extensions(channel["_type"], "channel-type").empty()) {
        throw Error(Reason::InvalidConsumer, "The only channel type here is rest-hook.");
    }
    const auto contents = extensions(channel["_payload"], "payload-content");
    const auto detail = contents.empty() ? notify::Detail::Minimal
                                         : content_names.find(contents.front()["valueCode"].text());
    if (!detail || !payload_format(resource)) {
        throw Error(Reason::InvalidResource,
                    "The payload is application/fhir+json or application/fhir+xml, and its content "
                    "is empty, id-only or full-resource.");
    }
    const auto filters = filters_in(resource);
    return {.consumer = channel["endpoint"].text(),
            .consumer_data = consumer_data_of(resource, base.release),
            .filter = read_filter(*topic, filters, base),
            .query = {join(filters, "\n")},
            .detail = *detail,
            .ends = parse_rfc3339(resource["end"].text()),
            .channel =
                read_channel(channel, notify::state_names.find(resource["status"].text()).value())};
}

json::value write_subscription(const notify::Subscription& subscription,
                               const core::Caller& reader) {
    const auto& channel = subscription.channel.value();
    auto resource = parse_json(subscription.consumer_data).at("resource").as_object();
    resource["id"] = subscription.id;
    resource["meta"] = json::object{{"versionId", std::to_string(channel.version)},
                                    {"lastUpdated", format_rfc3339(channel.changed)}};
    resource["status"] = notify::state_names.of(channel.state);
    if (!channel.headers.empty() && reader.require_login().address == subscription.owner) {
        auto& lines = resource["channel"].as_object()["header"].emplace_array();
        for (const auto& [name, value] : channel.headers) {
            lines.emplace_back(fmt::format("{}: {}", name, value));
        }
    }
    resource.erase("error");
    if (!channel.error.empty()) {
        resource["error"] = channel.error;
    }
    return resource;
}

SubscriptionDetails terms_of(const notify::Subscription& subscription) {
    const auto data = parse_json(subscription.consumer_data);
    const auto resource = JsonView(data)["resource"];
    return {release_names.find(JsonView(data)["release"].text()).value(),
            payload_format(resource).value(), find_topic(resource["criteria"].text())->url(),
            filters_in(resource)};
}

}  // namespace hisp::fhir
