#pragma once

#include <string>
#include <vector>

#include "base/json.h"
#include "hisp/core/auth/caller.h"
#include "hisp/doors/fhir/release.h"
#include "hisp/formats/mhd/formats.h"
#include "hisp/notify/model.h"

/// The Subscription resource, as the Subscriptions Backport profiles it.
namespace hisp::fhir {

inline const Names<notify::Detail> content_names{{notify::Detail::None, "empty"},
                                                 {notify::Detail::Minimal, "id-only"},
                                                 {notify::Detail::Full, "full-resource"}};

/// Of one that has been checked. Its state is the one that is asked for.
notify::Subscription read_subscription(JsonView resource, const Base& base);

/// Its headers are credentials, which a delegate is not shown.
boost::json::value write_subscription(const notify::Subscription& subscription,
                                      const core::Caller& reader);

/// What this door remembers with a subscription.
struct Terms {
    Release release = Release::R4;
    mhd::Format format = mhd::Format::Json;
    std::string topic;
    std::vector<std::string> filters;

    bool operator==(const Terms&) const = default;
};

Terms terms_of(const notify::Subscription& subscription);

}  // namespace hisp::fhir
