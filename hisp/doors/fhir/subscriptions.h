#pragma once

#include <string>
#include <vector>

#include "base/json.h"
#include "hisp/core/auth/caller.h"
#include "hisp/doors/fhir/release.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/notify/model.h"

/// This file reads and writes the Subscription resource of the Subscriptions Backport guide.
namespace hisp::fhir {

inline const Names<notify::Detail> content_names{{notify::Detail::None, "empty"},
                                                 {notify::Detail::Minimal, "id-only"},
                                                 {notify::Detail::Full, "full-resource"}};

/// Reads a Subscription that has been validated. Its state is the one that the client asks for.
notify::Subscription read_subscription(JsonView resource, const Base& base);

/// Writes a Subscription. Its channel headers are credentials, so only the owner is shown them.
boost::json::value write_subscription(const notify::Subscription& subscription,
                                      const core::Caller& reader);

/// The FHIR details that this door stores with a subscription.
struct SubscriptionDetails {
    Release release = Release::R4;
    mhd::Format format = mhd::Format::Json;
    std::string topic;
    std::vector<std::string> filters;

    bool operator==(const SubscriptionDetails&) const = default;
};

SubscriptionDetails terms_of(const notify::Subscription& subscription);

}  // namespace hisp::fhir
