#include "hisp/doors/dsub/notify_writing.h"

#include "base/text.h"
#include "hisp/doors/dsub/subscribing.h"
#include "hisp/doors/dsub/topics.h"
#include "hisp/formats/ebrim/metadata.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/ebrim/writing.h"
#include "hisp/formats/xds/item.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"

namespace hisp::dsub {
namespace {

xml::Element submit_request(std::vector<xml::Element> objects) {
    auto request = xml::element(lcm, "SubmitObjectsRequest");
    request.add(rim, "RegistryObjectList").children = std::move(objects);
    return request;
}

xml::Element object_reference(const xds::Item& item) {
    auto reference = xml::element(rim, "ObjectRef");
    reference.set("id", item.id);
    if (!item.community.empty()) {
        reference.set("home", item.community);
    }
    return reference;
}

/// Returns the full ebRIM object of an item. An item published in FHIR gets the patient id of the
/// filter: its patient may have many identifiers, and the subscriber may know only that one.
xml::Element whole_object(xds::Item item, const notify::Filter& filter) {
    auto object = xml::parse(item.as_published);
    if (!item.as_resource.empty() && !filter.patient.empty()) {
        item.patient = filter.patient;
        ebrim::set_patient(object, item);
    }
    return object;
}

// Writes a RetrieveDocumentSetRequest for the items (ITI-43 3.43.4.1).
xml::Element retrieve_request(const std::vector<xds::Item>& items) {
    auto request = xml::element(xds, "RetrieveDocumentSetRequest");
    for (const auto& item : items) {
        auto& document = request.add("DocumentRequest");
        if (!item.community.empty()) {
            document.add("HomeCommunityId", item.community);
        }
        document.add("RepositoryUniqueId", item.repository);
        document.add("DocumentUniqueId", item.unique_id);
    }
    return request;
}

const xml::Element* find_object_list(const xml::Element& element) {
    if (element.is(rim, "RegistryObjectList")) {
        return &element;
    }
    for (const auto& child : element.children) {
        if (const auto* found = find_object_list(child)) {
            return found;
        }
    }
    return nullptr;
}

std::string source_uri(const std::vector<xds::Item>& items) {
    for (const auto& item : items) {
        for (const auto& [attribute, term] : item.properties) {
            if (attribute == xds::Attribute::SourceId) {
                return contains(term.value, ":") ? term.value : "urn:oid:" + term.value;
            }
        }
    }
    throw Error(Reason::InvalidMetadata,
                "The metadata has no sourceId. Name its source with --producer.");
}

}  // namespace

xds::Announcement NotifyWriter::announcement_of(const notify::Notification& notification) const {
    const auto& subscription = notification.subscription;
    return {notification.items,
            std::string(topic_of(subscription.filter.kind, subscription.detail).name),
            reference_to(base_, subscription.id).address, notification.ended.has_value()};
}

xml::Element NotifyWriter::payload_of(const notify::Notification& notification) const {
    if (notification.ended) {
        return xml::element(wsnt, "Unsubscribe");
    }
    const bool is_minimal = notification.subscription.detail == notify::Detail::Minimal;
    if (is_minimal && form_ == MinimalForm::Of2012) {
        return retrieve_request(notification.items);
    }
    std::vector<xml::Element> objects;
    objects.reserve(notification.items.size());
    for (const auto& item : notification.items) {
        objects.push_back(is_minimal ? object_reference(item)
                                     : whole_object(item, notification.subscription.filter));
    }
    return submit_request(std::move(objects));
}

// The optional filter and producer are left out, because they tell the consumer more than it needs
// (DSUB 3.53.4.1.3).
notify::Representation NotifyWriter::write(const notify::Notification& notification) const {
    const auto& subscription = notification.subscription;
    soap::Message message{{.action = std::string(actions::notify),
                           .message_id = "urn:uuid:" + notification.id,
                           .to = subscription.consumer,
                           .from = source(subscription)},
                          consumer_headers(subscription),
                          xml::element(wsnt, "Notify")};
    auto& holder = message.body.add("NotificationMessage");
    auto& reference = holder.add(write_reference(reference_to(base_, subscription.id)));
    if (notification.ended) {
        reference.add("TerminationTime", format_rfc3339(*notification.ended));
    } else {
        holder.add(write_topic("Topic", topic_of(subscription.filter.kind, subscription.detail)));
    }
    holder.add("Message").add(payload_of(notification));
    return {soap::content_type(actions::notify), soap::write(std::move(message))};
}

xml::Element write_publication(const xml::Element& document, std::string producer) {
    const auto* list = find_object_list(document);
    if (list == nullptr) {
        throw Error(Reason::InvalidMetadata,
                    "The file has no rim:RegistryObjectList. Give the metadata of a registration, "
                    "as in ITI-41 or ITI-42.");
    }
    auto objects = ebrim::whole_objects(*list);
    for (const auto* association : list->all(rim, "Association")) {
        objects.push_back(*association);
    }
    auto notify = xml::element(wsnt, "Notify");
    auto& holder = notify.add("NotificationMessage");
    holder.add(soap::endpoint_reference(
        wsnt, "ProducerReference",
        producer.empty() ? source_uri(ebrim::read_items(*list)) : std::move(producer)));
    holder.add("Message").add(submit_request(std::move(objects)));
    return notify;
}

}  // namespace hisp::dsub
