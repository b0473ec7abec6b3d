#pragma once

#include "hisp/core/core.h"
#include "hisp/notify/model.h"
#include "hisp/notify/poster.h"

/// What subscribers and publishers do. Each Transfer is the request, for the audit trail.
namespace hisp::notify {

/// Fills in the id, the owner and the time of creation.
Task<Subscription> subscribe(core::Core& core, Poster& poster, const core::Caller& caller,
                             Subscription wanted, const core::Transfer& request);

/// For the owner and their delegates. To anybody else it does not exist.
Task<> unsubscribe(core::Core& core, const core::Caller& caller, const std::string& id,
                   const core::Transfer& request);

struct Publication {
    std::vector<Item> items;
    /// The same for a repeat of the same request, which then notifies nobody. May be empty.
    std::string fingerprint;
};

/// To the subscriptions of the caller's domain. All their notifications are one commit.
Task<> publish(core::Core& core, const core::Caller& caller, const Publication& publication,
               core::Transfer request);

/// Ends the subscriptions whose time is up, and forgets old publications.
Task<> expire(core::Core& core);

}  // namespace hisp::notify
