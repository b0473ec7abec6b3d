#include "hisp/notify/subscriptions.h"

#include <algorithm>
#include <set>

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/queue/jobs.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/core/records/table.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/formats/xds/item.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/matching.h"
#include "net/url.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

using core::key_of;

/// Calls `apply` with each index and the subscription's key in it.
void for_each_entry(store::Writer& writer, const Subscription& subscription, const auto& apply) {
    const auto& id = subscription.id;
    const auto& channel = subscription.channel;
    apply(layout::by_owner, key_of(subscription.owner.str(), id));
    if (channel && channel->state == State::Off) {
        apply(layout::by_end, key_of(core::sortable(channel->changed + channel->keep), id));
        return;
    }
    const auto digest_of = core::KeyedDigest::for_storing(writer);
    for (const auto& subject : index_terms_of(subscription.filter)) {
        apply(layout::by_subject,
              key_of(digest_of(subscription.owner.domain().str(), subject), id));
    }
    if (subscription.ends) {
        apply(layout::by_end, key_of(core::sortable(*subscription.ends), id));
    }
    if (channel && channel->heartbeat && channel->state == State::Active) {
        apply(layout::by_heartbeat, key_of(core::sortable(channel->next_heartbeat), id));
    }
}

void put(store::Writer& writer, const Subscription& subscription) {
    layout::subscriptions.put(writer, subscription.id, subscription);
    for_each_entry(writer, subscription, [&](const core::Index& index, const std::string& key) {
        index.add(writer, key);
    });
}

void erase(store::Writer& writer, const Subscription& stored) {
    layout::subscriptions.erase(writer, stored.id);
    for_each_entry(writer, stored, [&](const core::Index& index, const std::string& key) {
        index.erase(writer, key);
    });
}

void collect_ids(store::Reader& reader, const core::Index& index, const store::Range& range,
                 std::set<std::string>& ids) {
    for (const auto& key : index.keys(reader, range, store::Order::Ascending, SIZE_MAX)) {
        ids.emplace(cut(key, '\0').second);
    }
}

std::vector<Subscription> load(store::Reader& reader, const std::set<std::string>& ids) {
    std::vector<Subscription> loaded;
    std::ranges::transform(ids, std::back_inserter(loaded), [&](const std::string& id) {
        return layout::subscriptions.get(reader, id).value();
    });
    return loaded;
}

std::vector<Subscription> due_in(store::Reader& reader, const core::Index& index, Time now,
                                 std::size_t at_most) {
    std::set<std::string> ids;
    for (const auto& key : index.keys_due(reader, now, at_most)) {
        ids.emplace(cut(key, '\0').second);
    }
    return load(reader, ids);
}

/// Returns the consumer's origin or address for logs, as a URL's query may hold a secret.
std::string destination_of(const std::string& consumer) {
    const auto mailbox = mailbox_of(consumer);
    return mailbox ? "mailto:" + mailbox->str()
                   : net::Url::try_parse_http_too(consumer).value().origin();
}

}  // namespace

std::optional<Subscription> find_subscription(store::Reader& reader, std::string_view id) {
    constexpr std::size_t longest_id = 64;
    return layout::subscriptions.get(reader, to_lower(id.substr(0, longest_id)));
}

std::vector<Subscription> list_subscriptions(store::Reader& reader,
                                             const std::optional<Address>& owner) {
    std::set<std::string> ids;
    collect_ids(reader, layout::by_owner, layout::by_owner.range(owner ? key_of(owner->str()) : ""),
                ids);
    auto subscriptions = load(reader, ids);
    std::ranges::stable_sort(subscriptions, {}, &Subscription::created);
    return subscriptions;
}

std::vector<Subscription> candidates_for(store::Reader& reader, const Domain& domain,
                                         const std::vector<xds::Item>& items) {
    const auto digest_of = core::KeyedDigest::for_finding(reader);
    std::set<std::string> subjects;
    for (const auto& item : items) {
        std::ranges::move(index_terms_of(item), std::inserter(subjects, subjects.end()));
    }
    std::set<std::string> ids;
    for (const auto& subject : subjects) {
        collect_ids(reader, layout::by_subject,
                    layout::by_subject.range(key_of(digest_of(domain.str(), subject))), ids);
    }
    return load(reader, ids);
}

std::vector<Subscription> expired_subscriptions(store::Reader& reader, Time now,
                                                std::size_t at_most) {
    return due_in(reader, layout::by_end, now, at_most);
}

std::vector<Subscription> due_for_a_heartbeat(store::Reader& reader, const TimeReading& time,
                                              std::size_t at_most) {
    if (!time.has_just_jumped()) {
        return due_in(reader, layout::by_heartbeat, time.wall, at_most);
    }
    // A heartbeat that is further off than its own interval was scheduled by a clock
    // that was ahead.
    auto all = due_in(reader, layout::by_heartbeat, time.wall + std::chrono::years(1000), SIZE_MAX);
    std::erase_if(all, [&](const Subscription& subscription) {
        const auto& channel = subscription.channel.value();
        const auto left = channel.next_heartbeat - time.wall;
        return left > Duration::zero() &&
               left < channel.heartbeat.value() + ClockWatch::smallest_jump;
    });
    all.resize(std::min(all.size(), at_most));
    return all;
}

std::optional<core::Account> entitled_owner(store::Reader& reader,
                                            const Subscription& subscription) {
    auto owner = core::find_account(reader, subscription.owner);
    const bool entitled = owner && owner->created == subscription.owner_since && !owner->disabled &&
                          std::ranges::count(owner->roles, core::Role::Subscriber) > 0;
    return entitled ? std::move(owner) : std::nullopt;
}

void note_subscription(const core::Change& change, const core::Event& event,
                       const Subscription& subscription, std::string_view remark,
                       std::optional<core::Transfer> request) {
    if (request) {
        request->query = subscription.query;
        request->patient = patient_of(subscription.filter);
    }
    change.note(event, {.target = subscription.owner.str(),
                        .detail = fmt::format("{} {}", subscription.id, remark),
                        .transfer = std::move(request)});
}

void insert_subscription(const core::Change& change, const Subscription& subscription,
                         core::Transfer request) {
    put(change.writer, subscription);
    note_subscription(change, core::events::subscription_added, subscription,
                      "for " + destination_of(subscription.consumer), std::move(request));
}

void replace_subscription(store::Writer& writer, const Subscription& stored,
                          const Subscription& changed) {
    erase(writer, stored);
    put(writer, changed);
}

Subscription in_state(Subscription subscription, State state, Time now) {
    auto& channel = subscription.channel.value();
    // A new round drops queued notifications, which must not go to a consumer that has failed or
    // has yet to pass its handshake.
    channel.round +=
        state == State::Active || (state == State::Off && channel.state == State::Active) ? 0 : 1;
    channel.state = state;
    channel.error.clear();
    ++channel.version;
    channel.changed = now;
    channel.next_heartbeat = now + channel.heartbeat.value_or(Duration::zero());
    return subscription;
}

void end_subscription(const core::Change& change, const Subscription& subscription,
                      std::string_view why, std::optional<core::Transfer> request) {
    erase(change.writer, subscription);
    if (subscription.is_off()) {
        return;
    }
    auto ended = subscription;
    if (subscription.channel) {
        ended = in_state(subscription, State::Off, change.now);
        put(change.writer, ended);
    }
    note_subscription(change, core::events::subscription_ended, subscription, why,
                      std::move(request));
    queue_notification(change,
                       {.subscription = std::move(ended),
                        .ended = std::min(change.now, subscription.ends.value_or(change.now))});
}

const core::Declared<core::JobKind> notification_jobs(
    {core::KindName<core::JobKind>("notification"), layout::notifications.name()});

std::string queue_notification(const core::Change& change, Notification notification) {
    auto job = core::new_job(notification_jobs, destination_of(notification.subscription.consumer),
                             change.now);
    job.ordering_key = notification.subscription.id;
    notification.id = random_uuid();
    notification.made = change.now;
    core::insert_job(change.writer, job);
    layout::notifications.put(change.writer, job.id, notification);
    return job.destination;
}

std::optional<Address> mailbox_of(std::string_view consumer) {
    constexpr std::string_view scheme = "mailto:";
    if (!starts_with_ignoring_case(consumer, scheme) || contains(consumer, "?")) {
        return std::nullopt;
    }
    return Address::try_parse(percent_decode(consumer.substr(scheme.size())).value_or(""));
}

}  // namespace hisp::notify
