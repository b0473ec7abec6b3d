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

/// What a SubscriptionStatus says.
struct Report {
    const notify::Subscription& subscription;
    std::string_view type;
    notify::State state;
    /// Two UUIDs are made from it.
    std::string name;
    Time made;
    std::vector<ReportedEvent> events;
    notify::Detail detail = notify::Detail::Minimal;
};

/// An entry of a Bundle that holds the status, as R4B has it or as the Parameters of R4.
boost::json::object status_entry(const Base& base, const Report& report);

/// The status, and as much of each event as the report's detail allows.
boost::json::object history_bundle(const Base& base, const Report& report);

/// `entries` have their fullUrl and their resource.
boost::json::object search_bundle(boost::json::array entries, std::size_t total,
                                  const std::string& self, const std::string& next = {});

boost::json::object entry_of(const Base& base, boost::json::value resource);

/// The same for the same name.
std::string uuid_for(std::string_view name);

}  // namespace hisp::fhir
