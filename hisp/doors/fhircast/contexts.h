#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "hisp/doors/fhircast/events.h"

namespace hisp::fhircast {

/// What is open in one topic, with the content that has been shared in it.
class Contexts {
public:
    /// The oldest is forgotten for one more. So are those without content, for an open that needs
    /// the room.
    static constexpr std::size_t most_open = 64;

    /// Applies all of it or throws, as it does if that would take more than `room` further bytes.
    /// An open and an update get their version ids.
    Delivery apply(Event event, std::size_t room);

    /// The answer to Get Current Context.
    boost::json::value current() const;

    /// The patient whom the latest open was about, until they are closed. Otherwise null.
    boost::json::value current_patient() const;

    /// For each anchor type, the latest open that has not been closed. Oldest first, and
    /// Home-open if that has come since.
    std::vector<Delivery> latest_opens() const;

    bool is_empty() const { return open_.empty(); }
    std::size_t bytes() const;

private:
    struct Open {
        Delivery event;
        /// The type as FHIR writes it, and the id, of its anchor.
        std::string type;
        std::string id;
        std::string version;
        /// The id of the patient whose resource it has, or empty.
        std::string patient;
        /// The JSON of each resource, by `Type/id`.
        std::map<std::string, std::string> content;

        std::size_t bytes() const;
    };

    std::vector<Open>::iterator find(const Event& event);
    Delivery open(Event event, std::size_t room);

    Delivery go_home(const Event& event, std::size_t room);
    void close(const Event& event);
    void update(Event& event, std::size_t room);

    /// In the order of their opening.
    std::vector<Open> open_;
    /// Whether the last of them is the current one. After its close, none is.
    bool has_current_ = false;
    std::optional<Delivery> home_;
    /// The id of the current patient, or empty.
    std::string patient_;
};

}  // namespace hisp::fhircast
