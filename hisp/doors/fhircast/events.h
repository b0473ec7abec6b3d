#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"
#include "base/time.h"

namespace hisp::fhircast {

/// Such as `Patient-open`. Case means nothing in it.
class EventName {
public:
    enum class Verb { Open, Close, Update, Select, Other };

    /// Throws for what is no name.
    explicit EventName(std::string_view text);

    const std::string& str() const { return text_; }
    bool is(std::string_view name) const;
    Verb verb() const;
    /// What stands before the verb, in lower case.
    std::string anchor_type() const;

    /// Whether a SyncError follows if a subscriber refuses it or is silent.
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
    /// Each once, as it was first written.
    std::string str() const;

private:
    std::vector<EventName> names_;
};

struct Event {
    std::string id;
    std::string topic;
    EventName name;
    /// All of it. Only the version ids are ours to change.
    boost::json::value message;

    JsonView context() const { return JsonView(message)["event"]["context"]; }
};

/// An event as it goes to subscribers.
struct Delivery {
    std::string id;
    EventName name;
    std::shared_ptr<const std::string> text;
    /// Its context.versionId, or empty.
    std::string version;
};

Event read_event(std::string_view json);
Delivery as_delivery(const Event& event);

/// Throws for what is no topic.
std::string read_topic(std::string_view text);

/// Who has not followed which event. The event is left empty if there was none.
struct Lapse {
    std::string event_id;
    std::string event_name;
    std::string subscriber;
    /// Goes on from the subscriber's name.
    std::string what;
};

Event sync_error(const std::string& topic, const Lapse& lapse, Time now);

}  // namespace hisp::fhircast
