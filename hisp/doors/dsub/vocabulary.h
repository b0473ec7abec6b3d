#pragma once

#include "base/soap.h"
#include "hisp/formats/ebrim/vocabulary.h"

namespace hisp::dsub {

using ebrim::rim;

constexpr xml::Namespace wsnt{"wsnt", "http://docs.oasis-open.org/wsn/b-2"};
constexpr xml::Namespace lcm{"lcm", "urn:oasis:names:tc:ebxml-regrep:xsd:lcm:3.0"};
constexpr xml::Namespace xds{"xds", "urn:ihe:iti:xds-b:2007"};
constexpr xml::Namespace ihe{"ihe", "urn:ihe:iti:dsub:2009"};

namespace actions {
constexpr std::string_view subscribe =
    "http://docs.oasis-open.org/wsn/bw-2/NotificationProducer/SubscribeRequest";
constexpr std::string_view subscribed =
    "http://docs.oasis-open.org/wsn/bw-2/NotificationProducer/SubscribeResponse";
constexpr std::string_view unsubscribe =
    "http://docs.oasis-open.org/wsn/bw-2/SubscriptionManager/UnsubscribeRequest";
constexpr std::string_view unsubscribed =
    "http://docs.oasis-open.org/wsn/bw-2/SubscriptionManager/UnsubscribeResponse";
constexpr std::string_view notify =
    "http://docs.oasis-open.org/wsn/bw-2/NotificationConsumer/Notify";
constexpr std::string_view fault = "http://docs.oasis-open.org/wsn/fault";
}  // namespace actions

namespace paths {
constexpr std::string_view subscribe = "/dsub/subscribe";
constexpr std::string_view publish = "/dsub/publish";
constexpr std::string_view subscriptions = "/dsub/subscriptions";
}  // namespace paths

/// Parses XML with DSUB's usual prefixes predeclared, because brokers that were built from the
/// profile's examples use them without declaring them.
xml::Element parse_document(std::string_view bytes, std::string charset = {});

}  // namespace hisp::dsub
