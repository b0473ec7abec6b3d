#pragma once

#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/notify/model.h"

/// This file reads and writes the messages of ITI-52, for the broker and for the subscriber.
namespace hisp::dsub {

/// How a broker names a subscription: by an address alone, or also by a reference parameter, as in
/// the DSUB of 2012.
struct Reference {
    std::string address;
    /// The ihe:SubscriptionId reference parameter, which may be empty.
    std::string id;
};

/// Builds the reference to one of our subscriptions. It has the id both in the address and as a
/// parameter, so that subscribers of either DSUB revision can unsubscribe.
Reference reference_to(const std::string& base, const std::string& id);
xml::Element write_reference(const Reference& reference);
Reference read_reference(const xml::Element& endpoint);

/// Reads a Subscribe request. The id, the owner and the filter's text are left unset.
notify::Subscription read_subscribe(const xml::Element& subscribe, Time now);

xml::Element write_filter(const notify::Filter& filter, notify::Detail detail);
/// Writes a Subscribe request. `termination` is a dateTime, a duration or empty.
xml::Element write_subscribe(const std::string& consumer, xml::Element filter,
                             const std::string& termination);

xml::Element write_subscribe_response(const std::string& base,
                                      const notify::Subscription& subscription);

soap::Message write_unsubscribe(const Reference& reference);

/// Returns the SOAP headers that echo the consumer's reference parameters.
std::vector<xml::Element> consumer_headers(const notify::Subscription& subscription);

}  // namespace hisp::dsub
