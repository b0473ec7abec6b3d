#pragma once

#include <string>
#include <vector>

#include "hisp/core/records/snapshot.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

/// Whether any is too old to be known as a repeat, and a step of forgetting those.
bool has_stale_publications(store::Reader& reader, Time now);
void forget_publications(store::Writer& writer, Time now);

}  // namespace hisp::notify
