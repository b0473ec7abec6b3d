#include "hisp/notify/broker.h"

#include <set>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/accounts.h"
#include "hisp/core/domains.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/matching.h"
#include "hisp/notify/subscriptions.h"

namespace hisp::notify {
namespace {

using std::chrono::weeks;

constexpr std::size_t expiry_batch = 256;

void require_mailable(store::Reader& reader, const core::Account& owner, const Address& consumer) {
    if (owner.end_to_end) {
        throw Error(
            Reason::InvalidConsumer,
            "{} is an end-to-end address, so no mail can be signed for it here. Give an https URL.",
            owner.address.str());
    }
    if (core::is_hosted(reader, consumer.domain()) && !core::find_account(reader, consumer)) {
        throw Error(Reason::InvalidConsumer, "There is no address {} here. Check the spelling.",
                    consumer.str());
    }
}

Item only_the_ids(const Item& item) {
    return {.kind = item.kind,
            .id = item.id,
            .unique_id = item.unique_id,
            .repository = item.repository,
            .community = item.community};
}

/// Documents come together, and each submission set by itself.
std::vector<Notification> notifications_for(const Subscription& subscription,
                                            const std::vector<Item>& items) {
    std::vector<Notification> notifications;
    for (const auto& item : items) {
        if (!matches(subscription.filter, item)) {
            continue;
        }
        if (notifications.empty() || item.kind != Kind::Document) {
            notifications.push_back({.subscription = subscription});
        }
        notifications.back().items.push_back(
            subscription.detail == Detail::Full ? item : only_the_ids(item));
    }
    return notifications;
}

std::string week_of(Time time) {
    return core::sortable(std::chrono::floor<weeks>(time));
}

/// A publication is remembered for the rest of its week and the next.
bool is_repeat(const core::Change& change, const Publication& publication) {
    if (publication.fingerprint.empty()) {
        return false;
    }
    const auto digest = to_hex(sha256(core::key_of(change.actor.name, publication.fingerprint)));
    const auto key = core::key_of(week_of(change.now), digest);
    const bool known = layout::publications.has(change.writer, key) ||
                       layout::publications.has(
                           change.writer, core::key_of(week_of(change.now - weeks(1)), digest));
    layout::publications.add(change.writer, key);
    return known;
}

std::vector<std::string> stale_publications(store::Reader& reader, Time now) {
    auto range = layout::publications.range();
    range.until = range.from + week_of(now - weeks(1));
    return layout::publications.keys(reader, range, store::Order::Ascending, expiry_batch);
}

}  // namespace

Task<Subscription> subscribe(core::Core& core, Poster& poster, const core::Caller& caller,
                             Subscription wanted, const core::Transfer& request) {
    caller.require_role(core::Role::Subscriber);
    const auto& owner = caller.require_login();
    if (wanted.ends && *wanted.ends <= core.clock.now()) {
        throw Error(Reason::InvalidTermination,
                    "The subscription would end at {}, which is past. Give a later time, or none.",
                    format_rfc3339(*wanted.ends));
    }
    if (const auto mailbox = mailbox_of(wanted.consumer)) {
        core.store.read([&](store::Reader& reader) { require_mailable(reader, owner, *mailbox); });
    } else if (const auto url = net::Url::try_parse(wanted.consumer)) {
        co_await poster.require_permitted(*url);
    } else {
        throw Error(Reason::InvalidConsumer,
                    "The consumer is not usable. Give an https URL without a login, or mailto: and "
                    "one Direct address.");
    }
    wanted.id = random_uuid();
    wanted.owner = owner.address;
    wanted.owner_since = owner.created;
    wanted.created = core.clock.now();
    co_await core.store.write([&](store::Writer& writer) {
        insert_subscription(core.change(writer, caller), wanted, request);
    });
    co_return wanted;
}

Task<> unsubscribe(core::Core& core, const core::Caller& caller, const std::string& id,
                   const core::Transfer& request) {
    caller.require_role(core::Role::Subscriber);
    co_await core.store.write([&](store::Writer& writer) {
        const auto subscription = find_subscription(writer, id);
        if (!subscription || !caller.acts_for(writer, subscription->owner)) {
            throw Error(Reason::UnknownSubscription,
                        "You have no such subscription. It may have ended; the operator sees all "
                        "with `hisp subscription list`.");
        }
        end_subscription(core.change(writer, caller), *subscription, "unsubscribed", request);
    });
}

Task<> publish(core::Core& core, const core::Caller& caller, const Publication& publication,
               core::Transfer request) {
    caller.require_role(core::Role::Publisher);
    const auto& domain = caller.require_login().address.domain();
    // Matched out here, so that the one writer does not wait for it.
    std::vector<Notification> notifications;
    core.store.read([&](store::Reader& reader) {
        notifications.clear();
        for (const auto& subscription : candidates_for(reader, domain, publication.items)) {
            if (subscription.ends.value_or(Time::max()) > core.clock.now() &&
                entitled_owner(reader, subscription)) {
                std::ranges::move(notifications_for(subscription, publication.items),
                                  std::back_inserter(notifications));
            }
        }
    });
    name_in(request, publication.items);
    const auto destinations = co_await core.store.write([&](store::Writer& writer) {
        const auto change = core.change(writer, caller);
        const bool repeat = is_repeat(change, publication);
        std::set<std::string> queued_for;
        std::size_t count = 0;
        for (const auto& notification : notifications) {
            // Nothing may follow the notice that a subscription has ended.
            if (!repeat && find_subscription(writer, notification.subscription.id)) {
                queued_for.insert(queue_notification(change, notification));
                ++count;
            }
        }
        change.note(core::Event::Published,
                    {.target = domain.str(),
                     .detail = repeat ? "a repeat" : fmt::format("{} notification(s)", count),
                     .transfer = request});
        return queued_for;
    });
    for (const auto& destination : destinations) {
        core.queue.start_due_jobs(destination);
    }
}

Task<> expire(core::Core& core) {
    const auto now = core.clock.now();
    if (core.store.read([&](store::Reader& reader) {
            return expired_subscriptions(reader, now, 1).empty() &&
                   stale_publications(reader, now).empty();
        })) {
        co_return;
    }
    co_await core.store.write([&](store::Writer& writer) {
        for (const auto& subscription : expired_subscriptions(writer, now, expiry_batch)) {
            end_subscription({writer, {"schedule"}, now}, subscription, "expired");
        }
        for (const auto& key : stale_publications(writer, now)) {
            layout::publications.erase(writer, key);
        }
    });
}

}  // namespace hisp::notify
