#include "hisp/doors/dsub/subscribing.h"

#include <algorithm>
#include <set>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/doors/dsub/query.h"
#include "hisp/doors/dsub/topics.h"

namespace hisp::dsub {
namespace {

using soap::wsa;

constexpr std::size_t max_consumer_bytes = 2048;
constexpr std::size_t max_reference_parameters = 16;

void read_filter(const xml::Element& filter, notify::Subscription& subscription) {
    const auto topics = filter.all(wsnt, "TopicExpression");
    const auto queries = filter.all(rim, "AdhocQuery");
    if (topics.size() > 1) {
        throw Error(Reason::MultipleTopics, "The filter has several topics. Subscribe for each.");
    }
    const Topic* topic = topics.empty() ? nullptr : &read_served_topic(*topics.front());
    if (topic == nullptr || queries.size() != 1 || filter.children.size() != 2) {
        throw Error(
            Reason::InvalidFilter,
            "The Filter needs one wsnt:TopicExpression and one rim:AdhocQuery, and nothing else.");
    }
    subscription.filter = read_query(*queries.front(), topic->kind);
    subscription.detail = topic->detail;
}

// Reads the requested end of a subscription. A time without a zone is in UTC, and nil asks for no
// end (WS-BaseNotification 4.2).
std::optional<Time> read_termination(const xml::Element& element, Time now) {
    static const Time latest = parse_rfc3339("9999-12-31T23:59:59Z").value();
    const auto text = element.token();
    if (text.empty()) {
        return std::nullopt;
    }
    auto end = contains(text, "P") ? after_iso_duration(now, text) : parse_rfc3339(text);
    // XML Schema also allows the end of a day to be written as 24:00:00.
    if (const auto at = text.find("T24:00:00"); at != std::string::npos) {
        end = parse_rfc3339(std::string(text).replace(at, 3, "T00"));
        end = end ? std::optional(*end + std::chrono::days(1)) : std::nullopt;
    }
    if (!end) {
        throw Error(
            Reason::InvalidTermination,
            "{} is neither a time such as 2031-05-31T00:00:00Z nor a duration such as P30D.",
            excerpt(text));
    }
    return std::min(*end, latest);
}

void read_consumer(const xml::Element& consumer, notify::Subscription& subscription) {
    subscription.consumer = soap::address_in(consumer);
    const auto& echoed = consumer.child(wsa, "ReferenceParameters");
    // Reference parameters become SOAP headers, so none may be able to replace one of ours.
    const bool intrudes = std::ranges::any_of(echoed.children, [](const xml::Element& parameter) {
        return parameter.namespace_uri.empty() || parameter.namespace_uri == wsa.uri ||
               parameter.namespace_uri == soap::envelope.uri;
    });
    if (intrudes || echoed.children.size() > max_reference_parameters ||
        subscription.consumer.size() > max_consumer_bytes) {
        throw Error(Reason::InvalidConsumer,
                    "A consumer may have an address of {} bytes and {} reference parameters, each "
                    "in a namespace of its own.",
                    max_consumer_bytes, max_reference_parameters);
    }
    if (!echoed.children.empty()) {
        subscription.consumer_data = xml::print(echoed, xml::Layout::OneLine);
        // Parameters that cannot be parsed again must fail now, and not at each notification.
        consumer_headers(subscription);
    }
}

xml::Element as_header(xml::Element parameter) {
    parameter.set("IsReferenceParameter", "true", wsa);  // WS-Addressing SOAP Binding 2.3
    return parameter;
}

}  // namespace

Reference reference_to(const std::string& base, const std::string& id) {
    return {fmt::format("{}{}/{}", base, paths::subscriptions, id), id};
}

xml::Element write_reference(const Reference& reference) {
    auto endpoint = soap::endpoint_reference(wsnt, "SubscriptionReference", reference.address);
    endpoint.add(wsa, "ReferenceParameters").add(ihe, "SubscriptionId", reference.id);
    return endpoint;
}

Reference read_reference(const xml::Element& endpoint) {
    const auto& parameters = endpoint.child(wsa, "ReferenceParameters");
    // One DSUB example of 2012 has the id outside the ReferenceParameters.
    return {soap::address_in(endpoint),
            (parameters.exists() ? parameters : endpoint).child(ihe, "SubscriptionId").token()};
}

notify::Subscription read_subscribe(const xml::Element& subscribe, Time now) {
    // The schema allows extra elements only in other namespaces. A known name in the wrong
    // namespace is refused, so that it is not silently ignored.
    static const std::set<std::string> known{"ConsumerReference", "Filter",
                                             "InitialTerminationTime", "SubscriptionPolicy"};
    for (const auto& child : subscribe.children) {
        if (known.contains(child.name) != (child.namespace_uri == wsnt.uri) ||
            child.namespace_uri.empty() || subscribe.all(wsnt, child.name).size() > 1) {
            throw Error(Reason::MalformedSoap,
                        "The Subscribe has an element {} that comes twice, is misspelt or is in "
                        "the wrong namespace.",
                        excerpt(child.name));
        }
    }
    notify::Subscription subscription;
    read_filter(subscribe.child(wsnt, "Filter"), subscription);
    read_consumer(subscribe.child(wsnt, "ConsumerReference"), subscription);
    subscription.ends = read_termination(subscribe.child(wsnt, "InitialTerminationTime"), now);
    if (!subscribe.child(wsnt, "SubscriptionPolicy").children.empty()) {
        throw Error(Reason::UnknownPolicy, "No SubscriptionPolicy is served here. Leave it out.");
    }
    return subscription;
}

xml::Element write_filter(const notify::Filter& filter, notify::Detail detail) {
    auto written = xml::element(wsnt, "Filter");
    written.add(write_topic("TopicExpression", topic_of(filter.kind, detail)));
    written.add(write_query(filter));
    return written;
}

xml::Element write_subscribe(const std::string& consumer, xml::Element filter,
                             const std::string& termination) {
    auto subscribe = xml::element(wsnt, "Subscribe");
    subscribe.add(soap::endpoint_reference(wsnt, "ConsumerReference", consumer));
    subscribe.add(std::move(filter));
    if (!termination.empty()) {
        subscribe.add("InitialTerminationTime", termination);
    }
    return subscribe;
}

xml::Element write_subscribe_response(const std::string& base,
                                      const notify::Subscription& subscription) {
    auto response = xml::element(wsnt, "SubscribeResponse");
    response.add(write_reference(reference_to(base, subscription.id)));
    response.add("CurrentTime", format_rfc3339(subscription.created));
    if (subscription.ends) {
        response.add("TerminationTime", format_rfc3339(*subscription.ends));
    }
    return response;
}

soap::Message write_unsubscribe(const Reference& reference) {
    soap::Message message{.addressing = {.action = std::string(actions::unsubscribe)},
                          .body = xml::element(wsnt, "Unsubscribe")};
    if (!reference.id.empty()) {
        message.headers.push_back(as_header(xml::element(ihe, "SubscriptionId", reference.id)));
    }
    return message;
}

std::vector<xml::Element> consumer_headers(const notify::Subscription& subscription) {
    std::vector<xml::Element> headers;
    if (!subscription.consumer_data.empty()) {
        std::ranges::transform(xml::parse(subscription.consumer_data).children,
                               std::back_inserter(headers), as_header);
    }
    return headers;
}

}  // namespace hisp::dsub
