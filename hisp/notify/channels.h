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

/// Gives the destination of the job, as does the next.
std::string queue_handshake(const core::Change& change, const Subscription& subscription);

/// Numbers and keeps an event for each item. Unless the channel is in error, the consumer is told.
std::optional<std::string> raise_events(const core::Change& change, Subscription subscription,
                                        const std::vector<xds::Item>& items, Time kept_until);

/// The subscription as it is now, if the notification is still to be sent.
std::optional<Subscription> if_still_wanted(store::Reader& reader,
                                            const Notification& notification);

/// Moves the state by how a notification has ended. A subscriber whose active channel fails is
/// told in their mailbox.
void settle_channel(const core::Change& change, const Notification& notification,
                    const std::optional<Error>& failure);

}  // namespace hisp::notify
