#pragma once

#include "hisp/core/service/core.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"

/// What subscribers do. Each Transfer is the request, for the audit trail.
namespace hisp::notify {

/// Fills in the id, the owner and the time of creation.
Task<Subscription> subscribe(core::Core& core, CallbackClient& callbacks,
                             const core::Caller& caller, Subscription wanted,
                             const core::Transfer& request);

/// For the owner and their delegates. To anybody else it does not exist.
Task<> unsubscribe(core::Core& core, const core::Caller& caller, const std::string& id,
                   const core::Transfer& request);

/// These three are for subscriptions with a channel, and for the same callers.
Subscription require_channel(store::Reader& reader, const core::Caller& caller,
                             std::string_view id);
std::vector<Subscription> list_channels(store::Reader& reader, const core::Caller& caller);

/// `wanted` has the id and the state, which is Off or Requested. With the latter, its end, its
/// headers and its door's data replace the old ones.
Task<Subscription> switch_channel(core::Core& core, const core::Caller& caller,
                                  const Subscription& wanted, const core::Transfer& request);

/// Ends the subscriptions whose time is up, and forgets old publications.
Task<> expire(core::Core& core);

}  // namespace hisp::notify
