#include "hisp/notify/broker.h"

#include "base/ids.h"
#include "base/text.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/auth/mailbox_access.h"
#include "hisp/core/records/keyed_digest.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/notify/archive.h"
#include "hisp/notify/channels.h"
#include "hisp/notify/dispatcher.h"
#include "hisp/notify/publishing.h"
#include "hisp/notify/subscriptions.h"
#include "net/guard.h"
#include "store/store.h"

namespace hisp::notify {
namespace {

constexpr std::size_t subscriptions_at_once = 256;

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

void require_future_end(const Subscription& wanted, Time now) {
    if (wanted.ends && *wanted.ends <= now) {
        throw Error(Reason::InvalidTermination,
                    "The subscription would end at {}, which is past. Give a later time, or none.",
                    format_rfc3339(*wanted.ends));
    }
}

/// Returns the consumer's URL if it is usable: patient data never leaves this machine in the clear.
std::optional<net::Url> url_of(const Subscription& wanted) {
    const auto url = net::Url::try_parse_http_too(wanted.consumer);
    return url && (url->scheme == net::Scheme::Https ||
                   (wanted.channel && net::is_loopback(url->host)))
               ? url
               : std::nullopt;
}

/// Returns whether the caller may use this channel. A later owner of the address inherits nothing.
bool is_channel_of(store::Reader& reader, const core::Caller& caller,
                   const Subscription& subscription) {
    const auto owner = core::find_account(reader, subscription.owner);
    return subscription.channel && owner && owner->created == subscription.owner_since &&
           caller.acts_for(reader, subscription.owner);
}

Subscription requested_anew(const Subscription& stored, const Subscription& wanted,
                            const core::Caller& caller, Time now) {
    require_future_end(wanted, now);
    auto renewed = in_state(stored, State::Requested, now);
    renewed.ends = wanted.ends;
    renewed.consumer_data = wanted.consumer_data;
    // A delegate is not shown the headers and cannot send them back, so omitting them keeps them.
    if (const auto& headers = wanted.channel.value().headers;
        !headers.empty() || caller.require_login().address == stored.owner) {
        renewed.channel.value().headers = headers;
    }
    renewed.channel.value().token = caller.token ? caller.token->id : "";
    return renewed;
}

Subscription require_channel(store::Reader& reader, const core::Caller& caller,
                             std::string_view id) {
    caller.require_role(core::Role::Subscriber);
    auto subscription = find_subscription(reader, id);
    if (!subscription || !is_channel_of(reader, caller, *subscription)) {
        throw Error(Reason::NotFound, "You have no such Subscription. A search lists yours.");
    }
    return std::move(*subscription);
}

std::vector<Subscription> list_channels(store::Reader& reader, const core::Caller& caller) {
    caller.require_role(core::Role::Subscriber);
    std::vector<Subscription> found;
    for (const auto& account : core::mailboxes_of(reader, caller)) {
        std::ranges::copy_if(list_subscriptions(reader, account.address), std::back_inserter(found),
                             [&](const Subscription& subscription) {
                                 return is_channel_of(reader, caller, subscription);
                             });
    }
    return found;
}

}  // namespace

Broker::Broker(store::Store& store, core::Services& services, CallbackClient& callbacks)
    : store_(store),
      services_(services),
      clock_(services.clock),
      policy_(services.settings.channels),
      callbacks_(callbacks),
      dispatcher_(std::make_unique<Dispatcher>(store, services, callbacks)) {
    services.extensions.add_job_handler(notification_jobs, *dispatcher_);
}

Broker::~Broker() = default;

void Broker::use_plain_format(const MailableFormat& format) {
    dispatcher_->plain_ = &format;
}

void Broker::use_channel_format(const NotificationFormat& format) {
    dispatcher_->for_channels_ = &format;
}

void Broker::start() {
    using namespace std::chrono_literals;
    // The digest's secret is created now, because patients' serials are derived from it before the
    // first patient is stored.
    if (policy_.enabled) {
        block_on(
            store_.write([](store::Writer& writer) { core::KeyedDigest::for_storing(writer); }));
    }
    services_.extensions.add_periodic_task([this] { return expire(); }, 500ms);
    services_.extensions.add_periodic_task([this] { return send_heartbeats(); }, 250ms);
}

Subscription Broker::channel(const core::Caller& caller, std::string_view id) {
    return store_.read([&](store::Reader& reader) { return require_channel(reader, caller, id); });
}

std::vector<Subscription> Broker::channels(const core::Caller& caller) {
    return store_.read([&](store::Reader& reader) { return list_channels(reader, caller); });
}

Task<Subscription> Broker::subscribe(const core::Caller& caller, Subscription wanted,
                                     const core::Transfer& request) {
    caller.require_role(core::Role::Subscriber);
    const auto& owner = caller.require_login();
    require_future_end(wanted, clock_.now());
    if (const auto mailbox = mailbox_of(wanted.consumer); mailbox && !wanted.channel) {
        store_.read([&](store::Reader& reader) { require_mailable(reader, owner, *mailbox); });
    } else if (const auto url = url_of(wanted)) {
        co_await callbacks_.require_permitted(*url);
    } else {
        throw Error(Reason::InvalidConsumer,
                    "The consumer is not usable. Give an https URL without a login{}.",
                    wanted.channel ? "" : ", or mailto: and one Direct address");
    }
    wanted.id = random_uuid();
    wanted.owner = owner.address;
    wanted.owner_since = owner.created;
    wanted.created = clock_.now();
    if (auto& channel = wanted.channel) {
        channel->token = caller.token ? caller.token->id : "";
        channel->changed = wanted.created;
        channel->keep = policy_.keep;
    }
    co_await store_.write([&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        insert_subscription(change, wanted, request);
        if (wanted.channel) {
            queue_handshake(change, wanted);
        }
    });
    co_return wanted;
}

Task<> Broker::unsubscribe(const core::Caller& caller, const std::string& id,
                           const core::Transfer& request) {
    caller.require_role(core::Role::Subscriber);
    co_await store_.write([&](store::Writer& writer) {
        const auto subscription = find_subscription(writer, id);
        if (!subscription || subscription->channel ||
            !caller.acts_for(writer, subscription->owner)) {
            throw Error(Reason::UnknownSubscription,
                        "You have no such subscription. It may have ended; the operator sees all "
                        "with `hisp subscription list`.");
        }
        end_subscription(caller.change_in(writer, clock_), *subscription, "unsubscribed", request);
    });
}

Task<Subscription> Broker::switch_channel(const core::Caller& caller, const Subscription& wanted,
                                          const core::Transfer& request) {
    return store_.write([&](store::Writer& writer) {
        const auto change = caller.change_in(writer, clock_);
        const auto stored = require_channel(writer, caller, wanted.id);
        const auto from = stored.channel.value().state;
        const auto to = wanted.channel.value().state;
        if (to == State::Off && from != to) {
            end_subscription(change, stored, "switched off", request);
        } else if (to == State::Requested && (from == State::Error || from == State::Off)) {
            const auto renewed = requested_anew(stored, wanted, caller, change.now);
            replace_subscription(writer, stored, renewed);
            note_subscription(change, core::events::subscription_changed, renewed,
                              "is requested anew", request);
            queue_handshake(change, renewed);
        } else if (from != to || to == State::Active || to == State::Error) {
            throw Error(
                Reason::WrongState,
                "The Subscription is {}. It can be set to off, and from error or off to requested.",
                state_names.of(from));
        }
        return find_subscription(writer, wanted.id).value();
    });
}

Task<> Broker::expire() {
    const auto now = clock_.read().cautious();
    if (store_.read([&](store::Reader& reader) {
            return expired_subscriptions(reader, now, 1).empty() &&
                   !has_stale_publications(reader, now) && !has_stale_archive(reader, now);
        })) {
        co_return;
    }
    co_await store_.write([&](store::Writer& writer) {
        for (const auto& subscription : expired_subscriptions(writer, now, subscriptions_at_once)) {
            end_subscription({writer, {"schedule"}, clock_.now()}, subscription, "expired");
        }
        forget_publications(writer, now);
        prune_archive(writer, now);
    });
}

}  // namespace hisp::notify
