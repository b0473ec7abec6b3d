#include "hisp/notify/subscriptions.h"

#include <algorithm>
#include <set>

#include "base/crypto.h"
#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/accounts.h"
#include "hisp/core/jobs.h"
#include "hisp/notify/layout.h"
#include "hisp/notify/matching.h"
#include "net/url.h"

namespace hisp::notify {
namespace {

using core::key_of;

std::string subject_digest(std::string_view key, const Domain& domain, std::string_view subject) {
    return to_hex(hmac_sha256(key, key_of(domain.str(), subject)).substr(0, 16));
}

/// Calls `apply` with each index and the subscription's key in it.
void for_each_entry(store::Reader& reader, const Subscription& subscription, const auto& apply) {
    const auto secret = reader.get(layout::subject_key).value();
    for (const auto& subject : subjects_of(subscription.filter)) {
        apply(
            layout::by_subject,
            key_of(subject_digest(secret, subscription.owner.domain(), subject), subscription.id));
    }
    apply(layout::by_owner, key_of(subscription.owner.str(), subscription.id));
    if (subscription.ends) {
        apply(layout::by_end, key_of(core::sortable(*subscription.ends), subscription.id));
    }
}

void collect_ids(store::Reader& reader, const core::Index& index, const store::Range& range,
                 std::set<std::string>& ids, std::size_t at_most = SIZE_MAX) {
    for (const auto& key : index.keys(reader, range, store::Order::Ascending, at_most)) {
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

void note(const core::Change& change, core::Event event, const Subscription& subscription,
          std::string_view remark, std::optional<core::Transfer> request) {
    if (request) {
        request->query = subscription.query;
        request->patient = subscription.filter.patient;
    }
    change.note(event, {.target = subscription.owner.str(),
                        .detail = fmt::format("{} {}", subscription.id, remark),
                        .transfer = std::move(request)});
}

/// A URL's query may hold the consumer's secret, so only this much is shown in logs.
std::string destination_of(const std::string& consumer) {
    const auto mailbox = mailbox_of(consumer);
    return mailbox ? "mailto:" + mailbox->str() : net::Url::try_parse(consumer).value().origin();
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
                                         const std::vector<Item>& items) {
    const auto secret = reader.get(layout::subject_key).value_or("none yet");
    std::set<std::string> subjects;
    for (const auto& item : items) {
        std::ranges::move(subjects_of(item), std::inserter(subjects, subjects.end()));
    }
    std::set<std::string> ids;
    for (const auto& subject : subjects) {
        collect_ids(reader, layout::by_subject,
                    layout::by_subject.range(key_of(subject_digest(secret, domain, subject))), ids);
    }
    return load(reader, ids);
}

std::vector<Subscription> expired_subscriptions(store::Reader& reader, Time now,
                                                std::size_t at_most) {
    auto range = layout::by_end.range();
    range.until = range.from + core::sortable(now + Duration(1));
    std::set<std::string> ids;
    collect_ids(reader, layout::by_end, range, ids, at_most);
    return load(reader, ids);
}

std::optional<core::Account> entitled_owner(store::Reader& reader,
                                            const Subscription& subscription) {
    auto owner = core::find_account(reader, subscription.owner);
    const bool entitled = owner && owner->created == subscription.owner_since && !owner->disabled &&
                          std::ranges::count(owner->roles, core::Role::Subscriber) > 0;
    return entitled ? std::move(owner) : std::nullopt;
}

void insert_subscription(const core::Change& change, const Subscription& subscription,
                         core::Transfer request) {
    auto& writer = change.writer;
    if (!writer.get(layout::subject_key)) {
        writer.put(layout::subject_key, random_bytes(32));
    }
    layout::subscriptions.put(writer, subscription.id, subscription);
    for_each_entry(writer, subscription, [&](const core::Index& index, const std::string& key) {
        index.add(writer, key);
    });
    note(change, core::Event::SubscriptionAdded, subscription,
         "for " + destination_of(subscription.consumer), std::move(request));
}

void end_subscription(const core::Change& change, const Subscription& subscription,
                      std::string_view why, std::optional<core::Transfer> request) {
    auto& writer = change.writer;
    layout::subscriptions.erase(writer, subscription.id);
    for_each_entry(writer, subscription, [&](const core::Index& index, const std::string& key) {
        index.erase(writer, key);
    });
    note(change, core::Event::SubscriptionEnded, subscription, why, std::move(request));
    queue_notification(change,
                       {.subscription = subscription,
                        .ended = std::min(change.now, subscription.ends.value_or(change.now))});
}

std::string queue_notification(const core::Change& change, Notification notification) {
    auto job = core::new_job(core::JobKind::Notification,
                             destination_of(notification.subscription.consumer), change.now);
    job.lane = notification.subscription.id;
    notification.id = random_uuid();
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
