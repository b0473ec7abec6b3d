
#include "hisp/core/records/codec.h"

#include "hisp/core/records/json_codec.h"
#include "hisp/notify/model.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::xds {

using core::MaybeConst;

const Names<Kind>& names_for(Kind /*value*/) {
    return kind_names;
}

const Names<Attribute>& names_for(Attribute /*value*/) {
    return attribute_names;
}

void for_each_field(MaybeConst<Term> auto& record, auto visit) {
    visit("value", record.value);
    visit("scheme", record.scheme);
    visit("display", record.display);
}

void for_each_field(MaybeConst<Property> auto& record, auto visit) {
    visit("attribute", record.attribute);
    visit("term", record.term);
}

void for_each_field(MaybeConst<Item> auto& record, auto visit) {
    visit("kind", record.kind);
    visit("id", record.id);
    visit("unique_id", record.unique_id);
    visit("repository", record.repository);
    visit("community", record.community);
    visit("patient", record.patient);
    visit("patient_name", record.patient_name);
    visit("birth_date", record.birth_date);
    visit("title", record.title);
    visit("created", record.created);
    visit("properties", record.properties);
    visit("as_published", record.as_published);
    visit("as_resource", record.as_resource);
    visit("patient_resource", record.patient_resource);
    visit("serial", record.serial);
    visit("members", record.members);
    visit("location", record.location);
}

}  // namespace hisp::xds

namespace hisp::notify {

using core::MaybeConst;

const Names<Detail>& names_for(Detail /*value*/) {
    return detail_names;
}

const Names<State>& names_for(State /*value*/) {
    return state_names;
}

const Names<Purpose>& names_for(Purpose /*value*/) {
    return purpose_names;
}

void for_each_field(MaybeConst<Criterion> auto& record, auto visit) {
    visit("attribute", record.attribute);
    visit("any_of", record.any_of);
}

void for_each_field(MaybeConst<Filter> auto& record, auto visit) {
    visit("kind", record.kind);
    visit("patient", record.patient);
    visit("all_of", record.all_of);
}

void for_each_field(MaybeConst<Header> auto& record, auto visit) {
    visit("name", record.name);
    visit("value", record.value);
}

void for_each_field(MaybeConst<Channel> auto& record, auto visit) {
    visit("headers", record.headers);
    visit("heartbeat", record.heartbeat);
    visit("timeout", record.timeout);
    visit("max_count", record.max_count);
    visit("token", record.token);
    visit("state", record.state);
    visit("error", record.error);
    visit("events", record.events);
    visit("round", record.round);
    visit("version", record.version);
    visit("changed", record.changed);
    visit("next_heartbeat", record.next_heartbeat);
    visit("keep", record.keep);
}

void for_each_field(MaybeConst<Subscription> auto& record, auto visit) {
    visit("id", record.id);
    visit("owner", record.owner);
    visit("owner_since", record.owner_since);
    visit("consumer", record.consumer);
    visit("consumer_data", record.consumer_data);
    visit("filter", record.filter);
    visit("query", record.query);
    visit("detail", record.detail);
    visit("created", record.created);
    visit("ends", record.ends);
    visit("channel", record.channel);
}

void for_each_field(MaybeConst<KeptItem> auto& record, auto visit) {
    visit("domain", record.domain);
    visit("item", record.item);
    visit("published", record.published);
    visit("until", record.until);
}

void for_each_field(MaybeConst<ChannelEvent> auto& record, auto visit) {
    visit("number", record.number);
    visit("at", record.at);
    visit("kind", record.kind);
    visit("serial", record.serial);
}

void for_each_field(MaybeConst<Notification> auto& record, auto visit) {
    visit("id", record.id);
    visit("subscription", record.subscription);
    visit("items", record.items);
    visit("ended", record.ended);
    visit("purpose", record.purpose);
    visit("made", record.made);
}

}  // namespace hisp::notify

template struct hisp::core::Codec<hisp::notify::Notification>;
template struct hisp::core::Codec<hisp::notify::Subscription>;
template struct hisp::core::Codec<hisp::notify::KeptItem>;
template struct hisp::core::Codec<hisp::notify::ChannelEvent>;
