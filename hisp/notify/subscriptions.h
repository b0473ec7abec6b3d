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

/// Finds a subscription by its id, which may be untrusted text of any length.
std::optional<Subscription> find_subscription(store::Reader& reader, std::string_view id);

/// Lists the subscriptions of `owner`, or of all owners if it is empty, oldest first.
std::vector<Subscription> list_subscriptions(store::Reader& reader,
                                             const std::optional<Address>& owner);

/// Returns the subscriptions of `domain` that may match one of `items`, without reading the others.
std::vector<Subscription> candidates_for(store::Reader& reader, const Domain& domain,
                                         const std::vector<xds::Item>& items);

std::vector<Subscription> expired_subscriptions(store::Reader& reader, Time now,
                                                std::size_t at_most);

std::vector<Subscription> due_for_a_heartbeat(store::Reader& reader, const TimeReading& time,
                                              std::size_t at_most);

/// Returns the owner's account if it may still be told of documents, and otherwise nothing.
std::optional<core::Account> entitled_owner(store::Reader& reader,
                                            const Subscription& subscription);

void insert_subscription(const core::Change& change, const Subscription& subscription,
                         core::Transfer request);

void replace_subscription(store::Writer& writer, const Subscription& stored,
                          const Subscription& changed);

/// Returns a copy of a subscription with its channel moved to `state`. Nothing is stored.
Subscription in_state(Subscription subscription, State state, Time now);

void note_subscription(const core::Change& change, const core::Event& event,
                       const Subscription& subscription, std::string_view remark,
                       std::optional<core::Transfer> request = std::nullopt);

/// Ends a subscription, and tells the consumer after all notifications that are still queued. A
/// subscription with a channel stays as off, and is erased when it is ended once more.
void end_subscription(const core::Change& change, const Subscription& subscription,
                      std::string_view why, std::optional<core::Transfer> request = std::nullopt);

extern const core::Declared<core::JobKind> notification_jobs;

/// Queues a notification, and returns the destination of its job.
std::string queue_notification(const core::Change& change, Notification notification);

/// Returns the address of a mailto URL (RFC 6068), if the URL has one address and nothing else.
std::optional<Address> mailbox_of(std::string_view consumer);

}  // namespace hisp::notify
