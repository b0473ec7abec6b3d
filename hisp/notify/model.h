#pragma once

#include "base/names.h"
#include "base/time.h"
#include "hisp/core/audit/records.h"
#include "hisp/formats/xds/item.h"
#include "mime/address.h"

/// What is published and what is subscribed to, in the words of no protocol.
namespace hisp::notify {

struct Criterion {
    xds::Attribute attribute = xds::Attribute::Class;
    std::vector<xds::Term> any_of;
};

struct Filter {
    xds::Kind kind = xds::Kind::Document;
    /// Empty for every patient.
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

/// What a subscription has that is begun by a handshake and numbers its events.
struct Channel {
    std::vector<Header> headers;
    std::optional<Duration> heartbeat;
    std::optional<Duration> timeout;
    /// Events in one notification.
    std::optional<std::uint64_t> max_count;
    /// The id of the token that asked for it, which has to stay in force. Empty for another login.
    std::string token;

    State state = State::Requested;
    std::string error;
    /// The number of the last one.
    std::uint64_t events = 0;
    /// What was queued in an earlier round is not sent.
    std::uint64_t round = 0;
    /// These two go with each change of state.
    std::uint64_t version = 1;
    Time changed;
    Time next_heartbeat;
    /// How long it can be read once it is off.
    Duration keep{};
};

struct Subscription {
    std::string id;
    Address owner;
    /// When the owner's account was made. Whoever gets the address later inherits nothing.
    Time owner_since;
    /// An https or mailto URL, or an http one on this machine.
    std::string consumer;
    /// What else its door has to remember.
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

/// What a job of kind Notification carries.
struct Notification {
    /// A UUID that stays the same in every attempt.
    std::string id;
    /// As it was then. The last item is the last event of its channel.
    Subscription subscription;
    std::vector<xds::Item> items;
    /// In place of items: the subscription is over since then.
    std::optional<Time> ended;
    Purpose purpose = Purpose::Event;
    Time made;
};

/// Something that was published, for as long as it can be read.
struct KeptItem {
    Domain domain;
    xds::Item item;
    Time published;
    /// Empty for a patient whose publisher maintains the record.
    std::optional<Time> until;
};

/// One numbered event of a channel.
struct ChannelEvent {
    std::uint64_t number = 0;
    Time at;
    xds::Kind kind = xds::Kind::Document;
    std::string serial;
};

/// The patients and documents, as the audit trail names them.
void name_in(core::Transfer& transfer, const std::vector<xds::Item>& items);

/// Both numbers are included.
struct EventRange {
    std::uint64_t first = 0;
    std::uint64_t last = UINT64_MAX;
};

}  // namespace hisp::notify
