#pragma once

#include <functional>

#include "base/clock.h"
#include "certs/checks.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/registry/records.h"

/// Trust bundles: sets of anchors that a third party maintains.
namespace hisp::core {

/// Lists the bundles of `domain`, or of all domains if it is empty.
std::vector<Bundle> list_bundles(store::Reader& reader, const std::optional<Domain>& domain);
std::vector<Anchor> anchors_in(store::Reader& reader, const Bundle& bundle);

/// Downloads a bundle and returns its current anchors, without storing anything.
Task<certs::Certificates> download_bundle(Fetcher& web, const Bundle& bundle,
                                          certs::Strength strength);

/// Stores a bundle with its anchors, replacing any earlier entry with the same domain and URL.
void add_bundle(const Change& change, Bundle bundle, const certs::Certificates& anchors);

/// Downloads a stored bundle again and replaces its anchors. On failure, it keeps the old anchors
/// and returns the error.
Task<std::optional<Error>> refresh_bundle(store::Store& store, Fetcher& web, Clock& clock,
                                          const Actor& actor, const Bundle& bundle,
                                          certs::Strength strength);

void remove_bundle(const Change& change, const Domain& domain, const std::string& url);

/// Refreshes each bundle whose time has come, and logs those that fail.
Task<> refresh_due_bundles(store::Store& store, Fetcher& web, Clock& clock,
                           const Settings& settings, const std::function<bool()>& is_stopped);

}  // namespace hisp::core
