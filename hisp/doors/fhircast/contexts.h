#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hisp/doors/fhircast/events.h"

namespace hisp::fhircast {

/// The contexts that are open in one topic, with the content that has been shared in them.
class Contexts {
public:
    /// The limit on open contexts, beyond which the oldest is forgotten. Contexts without content
    /// are also forgotten when a new one needs their memory.
    static constexpr std::size_t most_open = 64;

    /// Applies an event completely or throws, as it does if the event needs more than `room`
    /// further bytes. An open or an update is given its version ids.
    OutgoingEvent apply(Event event, std::size_t room);

    /// Returns the answer to FHIRcast's Get Current Context.
    boost::json::value current() const;

    /// Returns the Patient whom the latest open was about. It is null once that patient is closed.
    boost::json::value current_patient() const;

    /// Lists, for each anchor type, the latest open event that has not been closed, oldest first. A
    /// Home-open that came after them is last.
    std::vector<OutgoingEvent> latest_opens() const;

    bool is_empty() const { return open_.empty(); }
    std::size_t bytes() const;

private:
    struct Open {
        OutgoingEvent event;
        /// The resource type, as FHIR spells it, and the id of the context's anchor.
        std::string type;
        std::string id;
        std::string version;
        /// The id of the Patient resource in the event's context. It is empty if there is none.
        std::string patient;
        /// The JSON of each shared resource, by `Type/id`.
        std::map<std::string, std::string> content;

        std::size_t bytes() const;
    };

    std::vector<Open>::iterator find(const Event& event);
    OutgoingEvent open(Event event, std::size_t room);

    OutgoingEvent go_home(const Event& event, std::size_t room);
    void close(const Event& event);
    void update(Event& event, std::size_t room);

    /// The open contexts, oldest first.
    std::vector<Open> open_;
    /// Whether the last of `open_` is the current context. Once that is closed, none is current.
    bool has_current_ = false;
    std::optional<OutgoingEvent> home_;
    /// The id of the current patient, or empty.
    std::string patient_;
};

}  // namespace hisp::fhircast
