#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/model.h"

/// The life of a subscription that has a channel: handshake, events, heartbeats and errors.
namespace hisp::notify {

/// Queues the handshake of a channel, and returns the destination of its job.
std::string queue_handshake(const core::Change& change, const Subscription& subscription);

/// Numbers and stores an event for each item and, unless the channel is in error, queues the
/// notifications. Returns the destination of the jobs, if there are any.
std::optional<std::string> raise_events(const core::Change& change, Subscription subscription,
                                        const std::vector<xds::Item>& items, Time kept_until);

/// Returns the subscription as it is now, or nothing if the notification is no longer to be sent.
std::optional<Subscription> if_still_wanted(store::Reader& reader,
                                            const Notification& notification);

/// Updates a channel's state from the outcome of a notification. A subscriber whose active channel
/// fails is told in their mailbox.
void settle_channel(const core::Change& change, const Notification& notification,
                    const std::optional<Error>& failure);

}  // namespace hisp::notify
