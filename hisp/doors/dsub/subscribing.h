#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/notify/model.h"

/// The messages of ITI-52, for both of its actors.
namespace hisp::dsub {

/// How a broker names a subscription: by an address alone, or as in 2012 with a parameter.
struct Reference {
    std::string address;
    /// ihe:SubscriptionId; may be empty.
    std::string id;
};

/// Ours has both, so that subscribers of either age can end it.
Reference reference_to(const std::string& base, const std::string& id);
xml::Element write_reference(const Reference& reference);
Reference read_reference(const xml::Element& endpoint);

/// Without its id, its owner and the filter as written.
notify::Subscription read_subscribe(const xml::Element& subscribe, Time now);

xml::Element write_filter(const notify::Filter& filter, notify::Detail detail);
/// `termination` is a dateTime, a duration or empty.
xml::Element write_subscribe(const std::string& consumer, xml::Element filter,
                             const std::string& termination);

xml::Element write_subscribe_response(const std::string& base,
                                      const notify::Subscription& subscription);

soap::Message write_unsubscribe(const Reference& reference);

/// The headers that a consumer's reference parameters ask for.
std::vector<xml::Element> consumer_headers(const notify::Subscription& subscription);

}  // namespace hisp::dsub
