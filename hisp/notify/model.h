#pragma once

#include "base/names.h"
#include "base/time.h"
#include "hisp/core/audit/records.h"
#include "hisp/formats/xds/item.h"
#include "mime/address.h"

/// The protocol-neutral model of subscriptions, notifications and published items.
namespace hisp::notify {

struct Criterion {
    xds::Attribute attribute = xds::Attribute::Class;
    std::vector<xds::Term> any_of;
};

struct Filter {
    xds::Kind kind = xds::Kind::Document;
    /// The patient's identifier, or empty to match every patient.
    std::string patient;
    std::vector<Criterion> all_of;
};

enum class Detail { Full, Minimal, None };
inline const Names<Detail> detail_names{
    {Detail::Full, "full"}, {Detail::Minimal, "minimal"}, {Detail::None, "none"}};

enum class State { Requested, Active, Error, Off };

inline const Names<State> state_names{{State::Requested, "requested"},
                                      {State::Active, "active"},
                                      {State::Error, "error"},
                                      {State::Off, "off"}};

struct Header {
    std::string name;
    std::string value;
};

/// The settings and state of a subscription that begins with a handshake and numbers its events.
struct Channel {
    std::vector<Header> headers;
    std::optional<Duration> heartbeat;
    std::optional<Duration> timeout;
    /// The most events that one notification may carry.
    std::optional<std::uint64_t> max_count;
    /// The id of the token that requested the channel, which has to stay in force. It is empty if
    /// the login was not by token.
    std::string token;

    State state = State::Requested;
    std::string error;
    /// The number of the latest event.
    std::uint64_t events = 0;
    /// A counter that is raised to drop queued notifications: those of an earlier
    /// round are not sent.
    std::uint64_t round = 0;
    /// The version number, which is raised at each change of state. `changed` is the time of that.
    std::uint64_t version = 1;
    Time changed;
    Time next_heartbeat;
    /// How long the subscription can still be read once it is off.
    Duration keep{};
};

struct Subscription {
    std::string id;
    Address owner;
    /// When the owner's account was made. Whoever gets the address later inherits nothing.
    Time owner_since;
    /// Where notifications go: an https or mailto URL, or an http URL on this machine.
    std::string consumer;
    /// Whatever else the subscription's door has to remember about the consumer.
    std::string consumer_data;
    Filter filter;
    /// The filter as it was written, for the audit trail.
    Bytes query;
    Detail detail = Detail::Full;
    Time created;
    std::optional<Time> ends;
    std::optional<Channel> channel;

    bool is_off() const { return channel && channel->state == State::Off; }
};

enum class Purpose { Event, Handshake, Heartbeat };

inline const Names<Purpose> purpose_names{
    {Purpose::Event, "news"}, {Purpose::Handshake, "handshake"}, {Purpose::Heartbeat, "heartbeat"}};

/// The payload of a job of the kind `notification_jobs`.
struct Notification {
    /// A UUID that stays the same in every attempt.
    std::string id;
    /// The subscription as it was when this was queued.
    /// Its channel's latest event is the last of `items`.
    Subscription subscription;
    std::vector<xds::Item> items;
    /// When the subscription ended. If it is set, the notification announces that and has no items.
    std::optional<Time> ended;
    Purpose purpose = Purpose::Event;
    Time made;
};

/// A published item in the archive.
struct KeptItem {
    Domain domain;
    xds::Item item;
    Time published;
    /// When the item expires, or empty for a patient whose publisher maintains the record.
    std::optional<Time> until;
};

/// One numbered event of a channel.
struct ChannelEvent {
    std::uint64_t number = 0;
    Time at;
    xds::Kind kind = xds::Kind::Document;
    std::string serial;
};

/// Adds the items' documents and patients to `transfer`, for the audit trail.
void name_in(core::Transfer& transfer, const std::vector<xds::Item>& items);

/// A range of event numbers, including both ends.
struct EventRange {
    std::uint64_t first = 0;
    std::uint64_t last = UINT64_MAX;
};

}  // namespace hisp::notify
