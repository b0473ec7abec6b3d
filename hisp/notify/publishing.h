#pragma once

#include <string>
#include <vector>

#include "hisp/core/service/core.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

struct Publication {
    /// One without a serial is given one.
    std::vector<Item> items;
    /// The same for a repeat of the same request, which then notifies nobody. May be empty.
    std::string fingerprint;
    /// Its publisher maintains the patient among the items, who is then kept without an end.
    bool maintains_patient = false;
};

enum class Novelty { New, Repeat };

/// To the subscriptions of the caller's domain. All their notifications are one commit.
Task<Novelty> publish(core::Core& core, const core::Caller& caller, Publication publication,
                      core::Transfer request);

/// Whether any is too old to be known as a repeat, and a step of forgetting those.
bool has_stale_publications(store::Reader& reader, Time now);
void forget_publications(store::Writer& writer, Time now);

}  // namespace hisp::notify
