#pragma once

#include <string>
#include <vector>

#include "hisp/core/records/snapshot.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

/// Returns whether any publication's fingerprint is too old to be needed for detecting repeats.
/// forget_publications() erases one batch of them.
bool has_stale_publications(store::Reader& reader, Time now);
void forget_publications(store::Writer& writer, Time now);

}  // namespace hisp::notify
