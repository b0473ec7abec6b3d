#include "hisp/notify/channels.h"

#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/queue/layout.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/archive.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/subscriptions.h"
#include "mime/compose.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

void tell_subscriber(const core::Change& change, const Subscription& subscription,
                     const Error& failure) {
    const mime::Content content{fmt::format(
        "Notifications to {} have failed, and no more are sent.\nDetails: {} [{}]\n\n"
        "Nothing is lost yet. Your system can fetch what it has missed with $events, for {} after "
        "each "
        "event. To go on, it sets the status of the Subscription to requested.\n\nSubscription: "
        "{}\n",
        one_line(cut(subscription.consumer, '?').first), one_line(failure.detail()), failure.code(),
        format_duration(subscription.channel.value().keep), subscription.id)};
    core::put_own_notice(change, subscription.owner, [&](const Address& from, const MessageId& id) {
        return mime::compose({.from = from,
                              .recipients = {.to = {subscription.owner}},
                              .subject = "A document subscription has stopped",
                              .id = id,
                              .date = change.now},
                             content);
    });
}

void fail(const core::Change& change, const Subscription& stored, const Error& failure) {
    auto failed = in_state(stored, State::Error, change.now);
    failed.channel.value().error = one_line(failure.detail());
    replace_subscription(change.writer, stored, failed);
    note_subscription(change, core::events::subscription_changed, stored, "is in error");
    if (stored.channel.value().state == State::Active && entitled_owner(change.writer, stored)) {
        tell_subscriber(change, stored, failure);
    }
}

}  // namespace

std::string queue_handshake(const core::Change& change, const Subscription& subscription) {
    return queue_notification(change,
                              {.subscription = subscription, .purpose = Purpose::Handshake});
}

std::optional<std::string> raise_events(const core::Change& change, Subscription subscription,
                                        const std::vector<xds::Item>& items, Time kept_until) {
    auto& channel = subscription.channel.value();
    std::optional<std::string> destination;
    std::vector<xds::Item> batch;
    for (const auto& item : items) {
        keep_event(change.writer, subscription.id,
                   {++channel.events, change.now, item.kind, item.serial}, kept_until);
        batch.push_back(item);
        if (channel.state != State::Error &&
            (batch.size() == channel.max_count || &item == &items.back())) {
            destination = queue_notification(
                change, {.subscription = subscription, .items = std::exchange(batch, {})});
        }
    }
    layout::subscriptions.put(change.writer, subscription.id, subscription);
    return destination;
}

std::optional<Subscription> if_still_wanted(store::Reader& reader,
                                            const Notification& notification) {
    auto current = find_subscription(reader, notification.subscription.id);
    if (notification.ended) {
        return current.value_or(notification.subscription);
    }
    return current &&
                   current->channel.value().round == notification.subscription.channel.value().round
               ? std::move(current)
               : std::nullopt;
}

void settle_channel(const core::Change& change, const Notification& notification,
                    const std::optional<Error>& failure) {
    const auto current =
        notification.ended ? std::nullopt : if_still_wanted(change.writer, notification);
    if (!current) {
        return;
    }
    if (current->is_off()) {
        // After a failure, the queued notifications are dropped, as sending them would leave a gap.
        auto changed = *current;
        changed.channel.value().round += failure ? 1 : 0;
        replace_subscription(change.writer, *current, changed);
    } else if (failure) {
        fail(change, *current, *failure);
    } else if (notification.purpose == Purpose::Handshake) {
        replace_subscription(change.writer, *current,
                             in_state(*current, State::Active, change.now));
        note_subscription(change, core::events::subscription_changed, *current, "is active");
    }
}

Task<> Broker::send_heartbeats() {
    constexpr std::size_t batch_size = 512;
    const auto time = clock_.read();
    const auto now = time.wall;
    if (store_.read(
            [&](store::Reader& reader) { return due_for_a_heartbeat(reader, time, 1).empty(); })) {
        co_return;
    }
    co_await store_.write([&](store::Writer& writer) {
        for (const auto& stored : due_for_a_heartbeat(writer, time, batch_size)) {
            auto changed = stored;
            auto& channel = changed.channel.value();
            channel.next_heartbeat = now + channel.heartbeat.value();
            replace_subscription(writer, stored, changed);
            // A queued notification does the work of a heartbeat, and heartbeats must not pile up.
            if (!core::layout::busy_ordering_keys.has(writer, stored.id)) {
                queue_notification({writer, {"schedule"}, now},
                                   {.subscription = changed, .purpose = Purpose::Heartbeat});
            }
        }
    });
}

}  // namespace hisp::notify
