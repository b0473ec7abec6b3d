#pragma once

#include <map>
#include <string>
#include <vector>

#include "hisp/fhircast/events.h"

namespace hisp::fhircast {

/// What is open in one topic, with the content that has been shared in it.
class Contexts {
public:
    /// The oldest is forgotten for one more.
    static constexpr std::size_t most_open = 64;

    /// Applies all of it or throws, as it does if that would take more than `room` further bytes.
    /// An open and an update get their version ids.
    Delivery apply(Event event, std::size_t room);

    /// The answer to Get Current Context.
    boost::json::value current() const;

    /// The resource under the key `patient` of the current one, or null.
    boost::json::value current_patient() const;

    /// For each anchor type, the latest open that has not been closed. Oldest first.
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
        /// The JSON of each resource, by `Type/id`.
        std::map<std::string, std::string> content;
    };

    std::vector<Open>::iterator find(const Event& event);
    Delivery open(Event event, std::size_t room);
    void close(const Event& event);
    void update(Event& event, std::size_t room);

    /// In the order of their opening.
    std::vector<Open> open_;
    /// Whether the last of them is the current one. After its close, none is.
    bool has_current_ = false;
};

}  // namespace hisp::fhircast
