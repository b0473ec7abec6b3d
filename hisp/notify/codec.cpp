#include "hisp/core/json_codec.h"
#include "hisp/notify/model.h"

/// The stored names of fields and enum values. Released stores use them, so none may change.
namespace hisp::notify {

using core::MaybeConst;

const Names<Kind>& names_for(Kind /*value*/) {
    return kind_names;
}

const Names<Attribute>& names_for(Attribute /*value*/) {
    return attribute_names;
}

const Names<Detail>& names_for(Detail /*value*/) {
    return detail_names;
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
}

void for_each_field(MaybeConst<Notification> auto& record, auto visit) {
    visit("id", record.id);
    visit("subscription", record.subscription);
    visit("items", record.items);
    visit("ended", record.ended);
}

}  // namespace hisp::notify

template struct hisp::core::Codec<hisp::notify::Notification>;
template struct hisp::core::Codec<hisp::notify::Subscription>;
