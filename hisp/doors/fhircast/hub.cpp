#include "hisp/doors/fhircast/hub.h"

#include <map>

#include "base/crypto.h"
#include "base/text.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/fhircast/audit_events.h"

namespace hisp::fhircast {
namespace {

using End = net::WebSocketListener::End;

/// The first three limits apply to each domain, and the last to each topic.
constexpr std::size_t most_subscribers = 10'000;
constexpr std::size_t most_topics = 10'000;
constexpr std::size_t domain_bytes = std::size_t{64} << 20U;
constexpr std::size_t topic_bytes = std::size_t{8} << 20U;
/// How long a topic without subscribers keeps its open contexts.
constexpr Duration idle_life = std::chrono::hours(12);

const Domain& domain_of(const core::Caller& caller) {
    return caller.require_login().address.domain();
}

/// Returns a short digest that stands for a name in the audit trail, because a topic's name lets
/// anybody in the domain listen to it.
std::string mark_of(std::string_view name) {
    return to_hex(sha256(name).substr(0, 6));
}

core::AuditRecord record_of(const core::Account& owner, const std::string& key,
                            std::string_view remark) {
    return {.target = owner.address.str(),
            .detail = fmt::format("FHIRcast {} {}", mark_of(key), remark)};
}

Task<> note(core::Services& services, const core::Caller& caller, const core::Event& event,
            const core::AuditRecord& record) {
    const auto actor = caller.actor();
    co_await services.transactions.note(actor, event, record);
    // The write may have taken long enough for another server to become the hub.
    if (!services.cluster.is_leader()) {
        throw hub_is_moving();
    }
}

Error hub_full() {
    return {
        Reason::HubFull,
        "The hub is stopping, or your domain has its {} subscriptions or topics. Try again later.",
        most_topics};
}

Error no_such_subscription() {
    return {Reason::NotFound,
            "There is no subscription of yours with that endpoint and topic. It may have ended: "
            "subscribe anew."};
}

}  // namespace

Error hub_is_moving() {
    return {Reason::StoreUnavailable,
            "The hub is moving to another server, or the database is away. Try again."};
}

Task<std::string> Hub::subscribe(const core::Caller& caller, SubscriptionRequest requested) {
    const TopicName name{domain_of(caller), requested.topic};
    const auto endpoint = to_hex(random_bytes(32));
    const auto key = sha256(endpoint);
    const auto record = record_of(
        caller.require_login(), key,
        fmt::format("to {} in topic {}", requested.events.str(), mark_of(requested.topic)));
    co_await note(services_, caller, core::events::subscription_added, record);
    const std::lock_guard lock(mutex_);
    auto& usage = usage_[name.first];
    if (usage.subscribers == most_subscribers || is_stopped_) {
        throw hub_full();
    }
    auto& topic = topic_for(name);
    topic.subscribers.emplace(key, Subscriber(caller, std::move(requested), services_.clock));
    endpoints_[key] = &topic;
    ++usage.subscribers;
    all_checked_in_.clear();
    co_return endpoint;
}

Task<> Hub::note_own(const core::Caller& caller, const std::string& key, const std::string& topic,
                     const core::Event& event, std::string remark) {
    {
        const std::lock_guard lock(mutex_);
        require_own(caller, key, topic);
    }
    const auto record = record_of(caller.require_login(), key, remark);
    co_await note(services_, caller, event, record);
}

Task<> Hub::renew(const core::Caller& caller, const std::string& endpoint,
                  SubscriptionRequest requested) {
    const auto key = sha256(endpoint);
    co_await note_own(caller, key, requested.topic, core::events::subscription_changed,
                      "to " + requested.events.str());
    const std::lock_guard lock(mutex_);
    auto& subscriber = require_own(caller, key, requested.topic);
    const auto had = subscriber.requested().events;
    subscriber.renew(caller, std::move(requested), services_.clock);
    all_checked_in_.clear();
    replay(subscriber, had);
}

Task<> Hub::unsubscribe(const core::Caller& caller, const std::string& endpoint,
                        std::string topic) {
    const auto key = sha256(endpoint);
    const std::string reason = "The subscriber has unsubscribed.";
    co_await note_own(caller, key, topic, core::events::subscription_ended, reason);
    const std::lock_guard lock(mutex_);
    if (find(key) != nullptr) {
        remove(key, reason);
    }
}

net::WebSocketListener Hub::connect(const std::string& endpoint) {
    const auto key = sha256(endpoint);
    check_logins();
    const std::lock_guard lock(mutex_);
    const auto* waiting = find(key);
    if (waiting == nullptr) {
        throw no_such_subscription();
    }
    if (!waiting->has(nullptr)) {
        throw Error(Reason::WrongState,
                    "This endpoint has a socket already. Subscribe anew for another.");
    }
    // The listener keeps its socket alive, so that no later socket can have the same address.
    const auto own = std::make_shared<std::shared_ptr<net::WebSocket>>();
    const auto with_subscriber = [this, key, own](const auto& work) {
        const std::lock_guard held(mutex_);
        if (auto* subscriber = find(key); subscriber != nullptr && subscriber->has(own->get())) {
            work(*subscriber);
        }
    };
    return {[this, key, own](std::shared_ptr<net::WebSocket> socket) {
                *own = std::move(socket);
                const std::lock_guard held(mutex_);
                opened(key, *own);
            },
            [this, with_subscriber](const std::string& text) {
                with_subscriber([&](Subscriber& subscriber) {
                    if (const auto refusal = subscriber.hear(text)) {
                        report(subscriber, *refusal);
                    }
                });
            },
            [this, with_subscriber](End end) {
                with_subscriber([&](Subscriber& subscriber) { ended(subscriber, end); });
            }};
}

Task<OutgoingEvent> Hub::publish(const core::Caller& caller, Event event) {
    const TopicName name{domain_of(caller), event.topic};
    const core::AuditRecord record{
        .target = name.first.str(),
        .detail = fmt::format("{} in topic {}", event.name.str(), mark_of(event.topic))};
    co_await note(services_, caller, events::context_requested, record);
    check_logins();
    const std::lock_guard lock(mutex_);
    auto& topic = topic_for(name);
    remove_expired(topic);
    auto& usage = usage_[name.first];
    const auto before = topic.contexts.bytes();
    auto outgoing = topic.contexts.apply(
        std::move(event), std::min(topic_bytes - before, domain_bytes - usage.bytes));
    usage.bytes = usage.bytes - before + topic.contexts.bytes();
    distribute(topic, outgoing);
    co_return outgoing;
}

Task<boost::json::value> Hub::current_context(const core::Caller& caller,
                                              const std::string& topic) {
    const TopicName name{domain_of(caller), topic};
    const core::AuditRecord record{.target = name.first.str(), .detail = "topic " + mark_of(topic)};
    co_await note(services_, caller, events::context_read, record);
    const std::lock_guard lock(mutex_);
    const auto found = topics_.find(name);
    co_return found != topics_.end() ? found->second.contexts.current() : Contexts().current();
}

boost::json::value Hub::current_patient(const Domain& domain, const std::string& topic) {
    const std::lock_guard lock(mutex_);
    const auto found = topics_.find({domain, topic});
    return found != topics_.end() ? found->second.contexts.current_patient() : boost::json::value();
}

Task<> Hub::run_maintenance() {
    check_logins();
    std::vector<core::AuditRecord> endings;
    {
        const std::lock_guard lock(mutex_);
        sweep();
        endings = endings_;
    }
    if (endings.empty()) {
        co_return;
    }
    const core::Actor hub{"hub"};
    co_await services_.transactions.write(hub, [&](const core::Change& change) {
        for (const auto& record : endings) {
            change.note(core::events::subscription_ended, record);
        }
    });
    const std::lock_guard lock(mutex_);
    endings_.erase(endings_.begin(), endings_.begin() + std::ssize(endings));
}

void Hub::stop() {
    const std::lock_guard lock(mutex_);
    is_stopped_ = true;
    dismiss_all("The hub is stopping.");
}

void Hub::forget_all() {
    const std::lock_guard lock(mutex_);
    dismiss_all("The hub has lost its database.");
    topics_.clear();
    usage_.clear();
}

void Hub::dismiss_all(std::string_view reason) {
    while (!endpoints_.empty()) {
        const auto key = endpoints_.begin()->first;
        find(key)->deny(reason, net::WebSocket::CloseCode::GoingAway);
        dismiss(key, reason);
    }
}

void Hub::check_logins() {
    const auto generation = services_.logins.generation();
    std::unique_lock lock(mutex_);
    if (all_checked_in_ == generation) {
        return;
    }
    std::map<std::string, core::Caller> unchecked;
    for (const auto& [name, topic] : topics_) {
        for (const auto& [key, subscriber] : topic.subscribers) {
            if (!subscriber.is_checked_in(generation)) {
                unchecked.emplace(key, subscriber.caller());
            }
        }
    }
    all_checked_in_ = unchecked.empty() ? generation : "";
    lock.unlock();
    const auto verdicts = services_.logins.still_logged_in(unchecked);
    lock.lock();
    for (const auto& [key, is_logged_in] : verdicts) {
        if (auto* subscriber = find(key)) {
            subscriber->note_check(generation, is_logged_in);
        }
    }
}

Hub::Topic& Hub::topic_for(const TopicName& name) {
    if (!topics_.contains(name)) {
        auto& usage = usage_[name.first];
        if (usage.topics == most_topics) {
            throw hub_full();
        }
        ++usage.topics;
    }
    auto& topic = topics_[name];
    topic.used = services_.clock.instant();
    return topic;
}

Hub::Topic& Hub::topic_of(const Subscriber& subscriber) {
    return topics_.at({subscriber.account().address.domain(), subscriber.requested().topic});
}

Subscriber* Hub::find(const std::string& key) {
    const auto found = endpoints_.find(key);
    return found != endpoints_.end() ? &found->second->subscribers.at(key) : nullptr;
}

Subscriber& Hub::require_own(const core::Caller& caller, const std::string& key,
                             const std::string& topic) {
    auto* subscriber = find(key);
    const auto& own = caller.require_login();
    if (subscriber == nullptr || subscriber->account().address != own.address ||
        subscriber->requested().topic != topic) {
        throw no_such_subscription();
    }
    return *subscriber;
}

void Hub::dismiss(const std::string& key, std::string_view reason) {
    endings_.push_back(record_of(find(key)->account(), key, reason));
    remove(key, reason);
}

void Hub::remove(const std::string& key, std::string_view reason) {
    auto& topic = *endpoints_.at(key);
    auto& subscriber = topic.subscribers.at(key);
    subscriber.deny(reason);
    --usage_[subscriber.account().address.domain()].subscribers;
    topic.used = services_.clock.instant();
    endpoints_.erase(key);
    topic.subscribers.erase(key);
}

void Hub::remove_expired(Topic& topic) {
    const auto now = services_.clock.instant();
    std::map<std::string, std::string_view> unfit;
    for (auto& [key, subscriber] : topic.subscribers) {
        if (const auto reason = subscriber.reason_to_end(now); !reason.empty()) {
            unfit.emplace(key, reason);
        }
    }
    for (const auto& [key, reason] : unfit) {
        dismiss(key, reason);
    }
}

void Hub::distribute(Topic& topic, const OutgoingEvent& outgoing,
                     const Subscriber* left_out) const {
    const auto now = services_.clock.instant();
    for (auto& [key, subscriber] : topic.subscribers) {
        if (&subscriber != left_out) {
            subscriber.offer(outgoing, now);
        }
    }
}

void Hub::report(const Subscriber& subscriber, const SyncFailure& sync_failure) {
    // FHIRcast's profile of a SyncError requires an event to refer to.
    if (!sync_failure.event_id.empty()) {
        const auto& topic = subscriber.requested().topic;
        distribute(topic_of(subscriber),
                   as_outgoing(sync_error(topic, sync_failure, services_.clock.now())),
                   &subscriber);
    }
}

void Hub::replay(Subscriber& subscriber, const EventSet& had) {
    // An earlier open alone would take the subscriber back to that patient, so the later opens are
    // sent again too.
    bool is_replaying = false;
    for (const auto& outgoing : topic_of(subscriber).contexts.latest_opens()) {
        is_replaying = is_replaying || (!had.has(outgoing.name) &&
                                        subscriber.requested().events.has(outgoing.name));
        if (is_replaying) {
            subscriber.offer(outgoing, services_.clock.instant());
        }
    }
}

void Hub::opened(const std::string& key, const std::shared_ptr<net::WebSocket>& socket) {
    auto* subscriber = find(key);
    if (subscriber == nullptr || !subscriber->has(nullptr) || is_stopped_) {
        socket->close(net::WebSocket::CloseCode::Normal);
        return;
    }
    const auto now = services_.clock.instant();
    subscriber->attach(socket);
    if (const auto reason = subscriber->reason_to_end(now); reason.empty()) {
        subscriber->confirm(now);
        replay(*subscriber, {});
    } else {
        dismiss(key, reason);
    }
}

void Hub::ended(Subscriber& subscriber, End end) {
    if (end != End::InGoodOrder) {
        report(subscriber,
               subscriber.sync_failure(end == End::TooSlow ? "reads too slowly, and was dropped."
                                                           : "has lost its connection."));
    }
    subscriber.detach(services_.clock.instant());
}

// Drops the subscribers that have not answered in time. All are dropped before any is reported, or
// each would be told about every other.
void Hub::remove_the_silent(const TopicName& name, Topic& topic) {
    const auto now = services_.clock.instant();
    std::map<std::string, SyncFailure> lapses;
    for (const auto& [key, subscriber] : topic.subscribers) {
        if (auto silence = subscriber.silence_since(now - answer_time_.value())) {
            lapses.emplace(key, std::move(*silence));
        }
    }
    for (const auto& [key, sync_failure] : lapses) {
        dismiss(key, "An event was not answered in time.");
    }
    for (const auto& [key, sync_failure] : lapses) {
        distribute(topic,
                   as_outgoing(sync_error(name.second, sync_failure, services_.clock.now())));
    }
}

void Hub::sweep() {
    const auto now = services_.clock.instant();
    for (auto& [name, topic] : topics_) {
        remove_expired(topic);
        if (answer_time_) {
            remove_the_silent(name, topic);
        }
    }
    std::erase_if(topics_, [&](const auto& entry) {
        const auto& [name, topic] = entry;
        const bool is_over = topic.subscribers.empty() &&
                             (topic.contexts.is_empty() || topic.used + idle_life <= now);
        if (is_over) {
            --usage_[name.first].topics;
            usage_[name.first].bytes -= topic.contexts.bytes();
        }
        return is_over;
    });
}

}  // namespace hisp::fhircast
