#include "hisp/notify/dispatcher.h"

#include "base/crypto.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/failure_notices.h"
#include "hisp/core/registry/tokens.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/notify/channels.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/relay.h"
#include "hisp/notify/subscriptions.h"
#include "hisp/notify/transfer_kinds.h"
#include "mime/compose.h"
#include "store/store.h"

namespace hisp::notify {

namespace {

Error not_entitled(const Subscription& subscription) {
    return {Reason::Forbidden, "{} is disabled, removed or no longer a subscriber.",
            subscription.owner.str()};
}

/// Returns the suffix that names a channel notification's purpose in the audit trail.
std::string_view purpose_of(const Notification& notification) {
    if (!notification.subscription.channel) {
        return "";
    }
    if (notification.purpose == Purpose::Event) {
        return notification.ended ? " (deactivation)" : " (event)";
    }
    return notification.purpose == Purpose::Handshake ? " (handshake)" : " (heartbeat)";
}

}  // namespace

Task<core::Handover> Dispatcher::attempt(const core::Job& job) {
    const auto notification = store_.read(
        [&](store::Reader& reader) { return layout::notifications.get(reader, job.id).value(); });
    if (notification.subscription.channel) {
        co_await send_on_channel(notification, job.attempts);
    } else {
        co_await send_plainly(notification);
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

// Sends a notification on a channel (DSUBm 2:3.112.7.3, 2:3.112.11.3 and 2:3.112.14).
Task<> Dispatcher::send_on_channel(const Notification& notification, std::uint64_t attempt) {
    const auto& policy = services_.settings.channels;
    if (!policy.enabled) {
        throw Error(Reason::Cancelled, "It is withheld, because fhir.enabled is off.");
    }
    const auto channel = store_.read([&](store::Reader& reader) {
        const auto current = if_still_wanted(reader, notification);
        if (!current) {
            throw Error(Reason::Cancelled,
                        "It is withheld, because the subscription is not active.");
        }
        const auto& token = current->channel.value().token;
        if (!entitled_owner(reader, *current)) {
            throw not_entitled(*current);
        }
        if (!token.empty() && !core::is_in_force(reader, token, services_.clock.now())) {
            throw Error(Reason::Forbidden,
                        "The token that made the subscription is revoked or has expired.");
        }
        return current->channel.value();
    });
    const auto url = net::Url::try_parse_http_too(notification.subscription.consumer).value();
    const auto retries =
        notification.purpose == Purpose::Handshake ? policy.handshake_retries : policy.retries;
    auto representation = for_channels_->write(notification);
    try {
        co_await callbacks_.post(url, std::move(representation), channel);
    } catch (const Error& error) {
        if (error.reason() == Reason::StoreUnavailable) {
            throw;
        }
        throw Error(attempt > retries ? Reason::GaveUp : Reason::PeerUnavailable, "{}",
                    error.detail());
    }
}

Task<> Dispatcher::send_plainly(const Notification& notification) {
    const auto& subscription = notification.subscription;
    const core::Caller owner{
        store_.read([&](store::Reader& reader) { return entitled_owner(reader, subscription); })};
    const auto mailbox = mailbox_of(subscription.consumer);
    // The end of a subscription is no secret and is posted without an owner, but mail
    // needs a sender.
    if (!owner.account && (mailbox || !notification.ended)) {
        throw not_entitled(subscription);
    }
    auto representation = plain_->write(notification);
    if (mailbox) {
        Relayed relayed{plain_->announcement_of(notification),
                        std::move(representation),
                        notification.id,
                        {sha256(notification.id)}};
        co_await relay(services_, owner, *mailbox, std::move(relayed), core::WaitMode::DoNotWait);
    } else {
        const auto url = net::Url::try_parse(subscription.consumer).value();
        co_await callbacks_.post(url, std::move(representation));
    }
}

void Dispatcher::conclude(const core::Change& change, const core::Job& job,
                          const core::Outcome& outcome) {
    const auto notification = layout::notifications.get(change.writer, job.id).value();

    const auto& subscription = notification.subscription;
    const auto mailbox = mailbox_of(subscription.consumer);
    core::Transfer transfer{
        .kind = subscription.channel ? transfers::resource_notify : transfers::notify,
        .source = subscription.channel ? for_channels_->source(subscription)
                                       : plain_->source(subscription),
        .destination = std::string(cut(subscription.consumer, '?').first),
        .far_host = mailbox ? mailbox->domain().str()
                            : net::Url::try_parse_http_too(subscription.consumer).value().host};
    name_in(transfer, notification.items);
    const auto& failure = outcome.failure;
    change.note(
        failure ? core::events::notification_failed : core::events::notification_sent,
        {.target = subscription.owner.str(),
         .reason = failure ? std::string(failure->code()) : "",
         .detail = fmt::format("{} to {}{}{}", subscription.id, job.destination,
                               purpose_of(notification), failure ? ": " + failure->detail() : ""),
         .transfer = std::move(transfer)});
    if (subscription.channel) {
        settle_channel(change, notification, failure);
    } else if (failure && !notification.ended && entitled_owner(change.writer, subscription)) {
        give_to_owner(change, notification, *failure);
    }
}

// The publisher was answered 202, so an undelivered notification goes to the subscriber's mailbox.
void Dispatcher::give_to_owner(const core::Change& change, const Notification& notification,
                               const Error& failure) {
    const auto& subscription = notification.subscription;
    const auto announcement = plain_->announcement_of(notification);
    mime::Content content{xds::summary_of(announcement)};
    try {
        content = as_content(announcement, plain_->write(notification));
    } catch (const Error&) {
        // Writing the notification may be what failed, and the job has to end all the same.
    }
    content.text.insert(0, fmt::format("This notification could not be delivered to {}, so it "
                                       "comes to you as the subscriber.\nDetails: {} [{}]\n\n",
                                       one_line(subscription.consumer), one_line(failure.detail()),
                                       failure.code()));
    core::put_own_notice(change, subscription.owner, [&](const Address& from, const MessageId& id) {
        return mime::compose({.from = from,
                              .recipients = {.to = {subscription.owner}},
                              .subject = "Not delivered: " + xds::headline_of(announcement),
                              .id = id,
                              .date = change.now},
                             content);
    });
}

bool Dispatcher::counts_attempts(core::Snapshot snapshot, const core::Job& job) {
    const auto notification = layout::notifications.get(snapshot, job.id);
    return notification && notification->subscription.channel;
}

core::JobSubject Dispatcher::subject_of(core::Snapshot snapshot, const core::Job& job) {
    const auto notification = layout::notifications.get(snapshot, job.id).value();
    return {notification.id, notification.subscription.owner.str(),
            notification.subscription.consumer};
}

}  // namespace hisp::notify
