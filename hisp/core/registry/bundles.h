#pragma once

#include <functional>

#include "base/clock.h"
#include "certs/checks.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/fetcher.h"
#include "hisp/core/registry/records.h"

/// Trust bundles: sets of anchors that somebody else keeps.
namespace hisp::core {

/// Of all domains when `domain` is empty.
std::vector<Bundle> list_bundles(store::Reader& reader, const std::optional<Domain>& domain);
std::vector<Anchor> anchors_in(store::Reader& reader, const Bundle& bundle);

/// The anchors that the bundle has now. Nothing is stored.
Task<certs::Certificates> download_bundle(Fetcher& web, const Bundle& bundle,
                                          certs::Strength strength);

/// Replaces any earlier entry with the same domain and URL.
void add_bundle(const Change& change, Bundle bundle, const certs::Certificates& anchors);

/// Of a stored bundle. A failure keeps the anchors that it had, and is returned.
Task<std::optional<Error>> refresh_bundle(store::Store& store, Fetcher& web, Clock& clock,
                                          const Actor& actor, const Bundle& bundle,
                                          certs::Strength strength);

void remove_bundle(const Change& change, const Domain& domain, const std::string& url);

/// Refreshes each bundle whose time has come, and logs those that fail.
Task<> refresh_due_bundles(store::Store& store, Fetcher& web, Clock& clock,
                           const Settings& settings, const std::function<bool()>& is_stopped);

}  // namespace hisp::core
