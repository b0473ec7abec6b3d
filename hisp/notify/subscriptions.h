#pragma once

#include "base/clock_watch.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/kinds.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/formats/xds/item.h"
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
                                         const std::vector<xds::Item>& items);

std::vector<Subscription> expired_subscriptions(store::Reader& reader, Time now,
                                                std::size_t at_most);

std::vector<Subscription> due_for_a_heartbeat(store::Reader& reader, const TimeReading& time,
                                              std::size_t at_most);

/// The owner's account, if it may be told of documents today.
std::optional<core::Account> entitled_owner(store::Reader& reader,
                                            const Subscription& subscription);

void insert_subscription(const core::Change& change, const Subscription& subscription,
                         core::Transfer request);

void replace_subscription(store::Writer& writer, const Subscription& stored,
                          const Subscription& changed);

/// Of one that has a channel. Nothing is stored.
Subscription in_state(Subscription subscription, State state, Time now);

void note_subscription(const core::Change& change, core::Event event,
                       const Subscription& subscription, std::string_view remark,
                       std::optional<core::Transfer> request = std::nullopt);

/// The consumer is told, after all that is still on its way to it. One with a channel stays as
/// off, and is erased when it is ended once more.
void end_subscription(const core::Change& change, const Subscription& subscription,
                      std::string_view why, std::optional<core::Transfer> request = std::nullopt);

extern const core::Declared<core::JobKind> notification_jobs;

/// Gives the destination of the job.
std::string queue_notification(const core::Change& change, Notification notification);

/// The address in a mailto URL (RFC 6068) that has nothing else.
std::optional<Address> mailbox_of(std::string_view consumer);

}  // namespace hisp::notify
