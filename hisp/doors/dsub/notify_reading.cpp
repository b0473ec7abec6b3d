#include "hisp/doors/dsub/notify_reading.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/dsub/subscribing.h"
#include "hisp/doors/dsub/topics.h"
#include "hisp/formats/ebrim/metadata.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/xds/item.h"

namespace hisp::dsub {
namespace {

std::vector<const xml::Element*> messages_of(const xml::Element& notify) {
    auto messages = notify.all(wsnt, "NotificationMessage");
    if (messages.empty() || std::ranges::any_of(messages, [](const xml::Element* message) {
            return message->child(wsnt, "Message").children.size() != 1;
        })) {
        throw Error(Reason::InvalidMetadata,
                    "The Notify needs a NotificationMessage whose Message holds one element.");
    }
    return messages;
}

const xml::Element& payload_of(const xml::Element& message) {
    return message.child(wsnt, "Message").children.front();
}

std::vector<xds::Item> items_in(const xml::Element& payload) {
    std::vector<xds::Item> items;
    if (payload.is(xds, "RetrieveDocumentSetRequest")) {
        for (const auto* request : payload.all(xds, "DocumentRequest")) {
            items.push_back({.unique_id = request->child(xds, "DocumentUniqueId").token(),
                             .repository = request->child(xds, "RepositoryUniqueId").token(),
                             .community = request->child(xds, "HomeCommunityId").token()});
        }
    } else if (payload.namespace_uri == lcm.uri) {
        // DSUB's options for updates and deletions use requests other than SubmitObjectsRequest.
        const auto& list = payload.child(
            rim, payload.name == "RemoveObjectsRequest" ? "ObjectRefList" : "RegistryObjectList");
        items = ebrim::read_items(list);
        // ObjectRefs count only if there is no whole object. Next to whole objects, they merely
        // name the schemes that those objects use.
        for (const auto* reference :
             items.empty() ? list.all(rim, "ObjectRef") : std::vector<const xml::Element*>()) {
            items.push_back({.id = std::string(trim(reference->attribute("id"))),
                             .community = std::string(trim(reference->attribute("home")))});
        }
    }
    if (items.empty() || std::ranges::any_of(items, [](const xds::Item& item) {
            return item.id.empty() && item.unique_id.empty();
        })) {
        throw Error(Reason::InvalidMetadata,
                    "The Message names no document. It has to hold an lcm:SubmitObjectsRequest or "
                    "an xds:RetrieveDocumentSetRequest with one at least.");
    }
    return items;
}

}  // namespace

xds::Announcement read_notification(const xml::Element& notify) {
    xds::Announcement announcement;
    for (const auto* message : messages_of(notify)) {
        if (const auto& topic = message->child(wsnt, "Topic"); topic.exists()) {
            announcement.topic = read_any_topic(topic);
        }
        const auto reference = read_reference(message->child(wsnt, "SubscriptionReference"));
        announcement.subscription = contains(reference.address, reference.id)
                                        ? reference.address
                                        : reference.address + ' ' + reference.id;
        if (const auto& payload = payload_of(*message); payload.is(wsnt, "Unsubscribe")) {
            announcement.ends_subscription = true;
        } else {
            std::ranges::move(items_in(payload), std::back_inserter(announcement.items));
        }
    }
    return announcement;
}

std::vector<xds::Item> read_publication(const xml::Element& notify) {
    auto announcement = read_notification(notify);
    // An update or a deletion is refused, because it would be passed on as a new document.
    const bool submits = std::ranges::all_of(messages_of(notify), [](const xml::Element* message) {
        return payload_of(*message).is(lcm, "SubmitObjectsRequest");
    });
    if (!submits) {
        throw Error(Reason::InvalidMetadata, "Only an lcm:SubmitObjectsRequest can be published.");
    }
    for (const auto& item : announcement.items) {
        if (item.patient.empty()) {
            throw Error(
                Reason::InvalidMetadata,
                "The object {} names no patient. Publish the full metadata, with its patientId.",
                excerpt(item.id));
        }
        // The stored form is parsed as each notification will parse it, so that it fails now.
        if (ebrim::has_overlong_text(xml::parse(item.as_published))) {
            throw Error(Reason::InvalidMetadata,
                        "The object {} has a value over ebRIM's limit of 256 characters, or a name "
                        "over 1,024.",
                        excerpt(item.id));
        }
    }
    return std::move(announcement.items);
}

}  // namespace hisp::dsub
