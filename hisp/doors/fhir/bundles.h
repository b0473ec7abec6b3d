#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "base/json.h"
#include "hisp/doors/fhir/release.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

namespace hisp::fhir {

struct ReportedEvent {
    std::uint64_t number = 0;
    Time at;
    xds::Item item;
};

/// The content of a SubscriptionStatus resource.
struct Report {
    const notify::Subscription& subscription;
    std::string_view type;
    notify::State state;
    /// The name from which the UUIDs of the Bundle and of its status entry are derived.
    std::string name;
    Time made;
    std::vector<ReportedEvent> events;
    notify::Detail detail = notify::Detail::Minimal;
};

/// Writes the Bundle entry that holds the status: a SubscriptionStatus in R4B, Parameters in R4.
boost::json::object status_entry(const Base& base, const Report& report);

/// Writes a history Bundle with the status, and as much of each event as the report's detail
/// allows.
boost::json::object history_bundle(const Base& base, const Report& report);

/// Writes a searchset Bundle. Each of `entries` already has its fullUrl and its resource.
boost::json::object search_bundle(boost::json::array entries, std::size_t total,
                                  const std::string& self, const std::string& next = {});

boost::json::object entry_of(const Base& base, boost::json::value resource);

/// Derives a UUID from `name`. The same name always gives the same UUID.
std::string uuid_for(std::string_view name);

}  // namespace hisp::fhir
