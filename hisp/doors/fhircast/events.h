#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"
#include "base/time.h"

namespace hisp::fhircast {

/// The name of an event, such as `Patient-open`. It is compared without regard to case.
class EventName {
public:
    enum class Verb { Open, Close, Update, Select, Other };

    /// Throws if `text` is not a valid event name.
    explicit EventName(std::string_view text);

    const std::string& str() const { return text_; }
    bool is(std::string_view name) const;
    Verb verb() const;
    /// Returns the part of the name before the verb, in lower case.
    std::string anchor_type() const;

    /// Whether a SyncError is sent if a subscriber refuses this event or does not answer it.
    bool must_be_followed() const;

private:
    std::string text_;
};

/// The `hub.events` of a subscription. `*` stands for any type or any verb.
class EventSet {
public:
    EventSet() = default;
    explicit EventSet(std::string_view list);

    bool has(const EventName& event) const;
    /// Lists the names with commas, each once and as it was first spelt.
    std::string str() const;

private:
    std::vector<EventName> names_;
};

struct Event {
    std::string id;
    std::string topic;
    EventName name;
    /// The whole JSON message. The hub changes only its version ids.
    boost::json::value message;

    JsonView context() const { return JsonView(message)["event"]["context"]; }
};

/// An event as it goes to subscribers.
struct OutgoingEvent {
    std::string id;
    EventName name;
    std::shared_ptr<const std::string> text;
    /// The event's context.versionId. It is empty if the event has none.
    std::string version;
};

Event read_event(std::string_view json);
OutgoingEvent as_outgoing(const Event& event);

/// Returns `text` if it is a valid topic name, and throws otherwise.
std::string read_topic(std::string_view text);

/// A subscriber's failure to follow an event. The event's id and name are empty if none was sent.
struct SyncFailure {
    std::string event_id;
    std::string event_name;
    std::string subscriber;
    /// The rest of a sentence that begins with the subscriber's name, such as "has not answered."
    std::string what;
};

Event sync_error(const std::string& topic, const SyncFailure& sync_failure, Time now);

}  // namespace hisp::fhircast
