#include "hisp/notify/dispatcher.h"

#include "base/crypto.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/core/failure_notices.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/relay.h"
#include "hisp/notify/subscriptions.h"
#include "mime/compose.h"

namespace hisp::notify {

Task<core::Handover> Dispatcher::attempt(const core::Job& job) {
    core::Caller owner;
    const auto notification = core_.store.read([&](store::Reader& reader) {
        auto stored = layout::notifications.get(reader, job.id).value();
        owner.account = entitled_owner(reader, stored.subscription);
        return stored;
    });
    const auto& subscription = notification.subscription;
    const auto mailbox = mailbox_of(subscription.consumer);
    // That it has ended is no secret, but mail needs a sender.
    if (!owner.account && (mailbox || !notification.ended)) {
        throw Error(Reason::Forbidden, "{} is disabled, removed or no longer a subscriber.",
                    subscription.owner.str());
    }
    auto letter = dialect_.write(notification);
    if (mailbox) {
        Relayed relayed{dialect_.news_of(notification),
                        std::move(letter),
                        notification.id,
                        {sha256(notification.id)}};
        co_await relay(core_, owner, *mailbox, std::move(relayed), core::Patience::DoNotWait);
    } else {
        const auto url = net::Url::try_parse(subscription.consumer).value();
        co_await poster_.post(url, std::move(letter));
    }
    const core::Handover done{.confirmed = true};
    co_return done;
}

void Dispatcher::conclude(const core::Change& change, const core::Job& job,
                          const core::Outcome& outcome) {
    const auto notification = layout::notifications.get(change.writer, job.id).value();
    layout::notifications.erase(change.writer, job.id);
    const auto& subscription = notification.subscription;
    const auto mailbox = mailbox_of(subscription.consumer);
    core::Transfer transfer{
        .transaction = core::Transaction::Notify,
        .source = dialect_.source(),
        .destination = std::string(cut(subscription.consumer, '?').first),
        .far_host = mailbox ? mailbox->domain().str()
                            : net::Url::try_parse(subscription.consumer).value().host};
    name_in(transfer, notification.items);
    const auto& failure = outcome.failure;
    change.note(failure ? core::Event::NotificationFailed : core::Event::NotificationSent,
                {.target = subscription.owner.str(),
                 .reason = failure ? std::string(failure->code()) : "",
                 .detail = fmt::format("{} to {}{}", subscription.id, job.destination,
                                       failure ? ": " + failure->detail() : ""),
                 .transfer = std::move(transfer)});
    if (failure && !notification.ended && entitled_owner(change.writer, subscription)) {
        give_to_owner(change, notification, *failure);
    }
}

// The publisher was told 202, so what the consumer has not taken must not just vanish.
void Dispatcher::give_to_owner(const core::Change& change, const Notification& notification,
                               const Error& failure) {
    const auto& subscription = notification.subscription;
    const auto news = dialect_.news_of(notification);
    mime::Content content{summary_of(news)};
    try {
        content = as_content(news, dialect_.write(notification));
    } catch (const Error&) {
        // That may be why it has failed, and the job has to end all the same.
    }
    content.text.insert(0, fmt::format("This notification could not be delivered to {}, so it "
                                       "comes to you as the subscriber.\nDetails: {} [{}]\n\n",
                                       one_line(subscription.consumer), one_line(failure.detail()),
                                       failure.code()));
    core::put_own_notice(change, subscription.owner, [&](const Address& from, const MessageId& id) {
        return mime::compose({.from = from,
                              .recipients = {.to = {subscription.owner}},
                              .subject = "Not delivered: " + headline_of(news),
                              .id = id,
                              .date = change.now},
                             content);
    });
}

core::JobSubject Dispatcher::subject_of(store::Reader& reader, const core::Job& job) {
    const auto notification = layout::notifications.get(reader, job.id).value();
    return {notification.id, notification.subscription.owner.str(),
            notification.subscription.consumer};
}

}  // namespace hisp::notify
