#include "hisp/doors/fhircast/events.h"

#include <algorithm>

#include "base/error.h"
#include "base/ids.h"
#include "base/names.h"
#include "base/text.h"

namespace hisp::fhircast {
namespace {

constexpr std::size_t longest_name = 256;
constexpr std::size_t most_names = 100;
constexpr std::string_view sync_error_name = "SyncError";

}  // namespace

EventName::EventName(std::string_view text) : text_(text) {
    if (text.empty() || text.size() > longest_name || !std::ranges::all_of(text, [](char c) {
            return is_alphanumeric(c) || contains("-_.*", {&c, 1});
        })) {
        throw Error(
            Reason::InvalidArgument,
            "An event has a name such as Patient-open: up to {} letters, digits, dots and dashes.",
            longest_name);
    }
}

bool EventName::is(std::string_view name) const {
    return equals_ignoring_case(text_, name);
}

// A name with a dot is a proprietary event, in which the hub reads no verb.
EventName::Verb EventName::verb() const {
    static const Names<Verb> verbs{{Verb::Open, "open"},
                                   {Verb::Close, "close"},
                                   {Verb::Update, "update"},
                                   {Verb::Select, "select"}};
    return contains(text_, ".")
               ? Verb::Other
               : verbs.find(to_lower(cut(text_, '-').second)).value_or(Verb::Other);
}

std::string EventName::anchor_type() const {
    return to_lower(cut(text_, '-').first);
}

bool EventName::must_be_followed() const {
    return verb() != Verb::Update && verb() != Verb::Select && !is(sync_error_name);
}

EventSet::EventSet(std::string_view list) {
    for (const auto item : split(list, ',')) {
        const EventName name(trim(item));
        if (std::ranges::none_of(names_,
                                 [&](const EventName& known) { return known.is(name.str()); })) {
            names_.push_back(name);
        }
        if (names_.size() > most_names) {
            throw Error(Reason::InvalidArgument, "hub.events is over the limit of {} events.",
                        most_names);
        }
    }
}

bool EventSet::has(const EventName& event) const {
    const auto given = cut(event.str(), '-');
    const auto fits = [](std::string_view wanted, std::string_view part) {
        return !part.empty() && (wanted == "*" || equals_ignoring_case(wanted, part));
    };
    return std::ranges::any_of(names_, [&](const EventName& name) {
        const auto [type, verb] = cut(name.str(), '-');
        return name.is(event.str()) || name.is("*") ||
               (fits(type, given.first) && fits(verb, given.second));
    });
}

std::string EventSet::str() const {
    std::vector<std::string> texts(names_.size());
    std::ranges::transform(names_, texts.begin(), &EventName::str);
    return join(texts, ",");
}

std::string read_topic(std::string_view text) {
    if (text.empty() || text.size() > longest_name || std::ranges::any_of(text, is_control)) {
        throw Error(Reason::InvalidArgument, "hub.topic has to be one line of 1 to {} bytes.",
                    longest_name);
    }
    return std::string(text);
}

// The timestamp is not parsed, because even the examples in FHIRcast would fail that.
Event read_event(std::string_view json) {
    auto message = parse_json(json);
    const JsonView view(message);
    const auto context = view["event"]["context"];
    const auto id = view["id"].text();
    if (id.empty() || id.size() > longest_name || view["timestamp"].text().empty() ||
        !context.value().is_array() || std::ranges::any_of(context.items(), [](JsonView item) {
            return item["key"].text().empty();
        })) {
        throw Error(Reason::InvalidArgument,
                    "An event needs a timestamp, an id, and an event with hub.topic, hub.event and "
                    "a context array whose items have a key.");
    }
    // Subscribers recognise the hub's own messages by these two members.
    if (view["hub.mode"].exists() || view["hub.topic"].exists()) {
        throw Error(Reason::InvalidArgument,
                    "hub.topic belongs inside the event, and hub.mode in a form.");
    }
    auto topic = read_topic(view["event"]["hub.topic"].text());
    EventName name(view["event"]["hub.event"].text());
    if (contains(name.str(), "*")) {
        throw Error(Reason::InvalidArgument, "Only a subscription may have * in an event's name.");
    }
    return {id, std::move(topic), std::move(name), std::move(message)};
}

OutgoingEvent as_outgoing(const Event& event) {
    return {event.id, event.name, std::make_shared<const std::string>(print_json(event.message)),
            JsonView(event.message)["event"]["context.versionId"].text()};
}

Event sync_error(const std::string& topic, const SyncFailure& sync_failure, Time now) {
    using boost::json::array;
    using boost::json::object;
    array codings;
    for (const auto& [name, code] : {std::pair("eventid", sync_failure.event_id),
                                     std::pair("eventname", sync_failure.event_name),
                                     std::pair("subscribername", sync_failure.subscriber)}) {
        codings.emplace_back(
            object{{"system", std::string("https://fhircast.hl7.org/events/syncerror/") + name},
                   {"code", code}});
    }
    const object issue{{"severity", "warning"},
                       {"code", "processing"},
                       {"diagnostics", sync_failure.subscriber + ' ' + sync_failure.what},
                       {"details", object{{"coding", std::move(codings)}}}};
    const object outcome{{"resourceType", "OperationOutcome"}, {"issue", array{issue}}};
    const object event{
        {"hub.topic", topic},
        {"hub.event", sync_error_name},
        {"context", array{object{{"key", "operationoutcome"}, {"resource", outcome}}}}};
    const auto id = random_uuid();
    return {id, topic, EventName(sync_error_name),
            object{{"timestamp", format_rfc3339(now)}, {"id", id}, {"event", event}}};
}

}  // namespace hisp::fhircast
