#pragma once

#include "hisp/core/audit.h"
#include "hisp/notify/model.h"

/// Subscription records with their indexes.
namespace hisp::notify {

/// `id` may be anybody's text.
std::optional<Subscription> find_subscription(store::Reader& reader, std::string_view id);

/// Oldest first; of all owners when `owner` is empty.
std::vector<Subscription> list_subscriptions(store::Reader& reader,
                                             const std::optional<Address>& owner);

/// The subscriptions of `domain` that may match one of `items`. Others are not read.
std::vector<Subscription> candidates_for(store::Reader& reader, const Domain& domain,
                                         const std::vector<Item>& items);

std::vector<Subscription> expired_subscriptions(store::Reader& reader, Time now,
                                                std::size_t at_most);

/// The owner's account, if it may be told of documents today.
std::optional<core::Account> entitled_owner(store::Reader& reader,
                                            const Subscription& subscription);

void insert_subscription(const core::Change& change, const Subscription& subscription,
                         core::Transfer request);

/// The consumer is told, after all that is still on its way to it.
void end_subscription(const core::Change& change, const Subscription& subscription,
                      std::string_view why, std::optional<core::Transfer> request = std::nullopt);

/// Gives the destination of the job.
std::string queue_notification(const core::Change& change, Notification notification);

/// The address in a mailto URL (RFC 6068) that has nothing else.
std::optional<Address> mailbox_of(std::string_view consumer);

}  // namespace hisp::notify
