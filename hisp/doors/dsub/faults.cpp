#include "hisp/doors/dsub/faults.h"

#include <algorithm>

#include "hisp/doors/http/status.h"

namespace hisp::dsub {
namespace {

constexpr xml::Namespace base_faults{"bf", "http://docs.oasis-open.org/wsrf/bf-2"};
constexpr xml::Namespace resources{"r", "http://docs.oasis-open.org/wsrf/r-2"};

/// Returns the name of the fault's detail element, or an empty string where WS-BaseNotification 4.2
/// and 6.1.2 define none.
std::string detail_name(Reason reason, const xml::Element& body) {
    using enum Reason;
    switch (reason) {
        case InvalidFilter:
            return "InvalidFilterFault";
        case InvalidTopic:
            return "InvalidTopicExpressionFault";
        case UnknownTopic:
            return "TopicNotSupportedFault";
        case UnknownDialect:
            return "TopicExpressionDialectUnknownFault";
        case MultipleTopics:
            return "MultipleTopicsSpecifiedFault";
        case InvalidTermination:
            return "UnacceptableInitialTerminationTimeFault";
        case UnknownPolicy:
            return body.child(wsnt, "SubscriptionPolicy").child(wsnt, "UseRaw").exists()
                       ? "UnsupportedPolicyRequestFault"
                       : "UnrecognizedPolicyRequestFault";
        case UnknownSubscription:
            return "ResourceUnknownFault";
        case HeaderNotUnderstood:
        case UnsupportedAction:
            return {};
        default:
            break;
    }
    if (body.is(wsnt, "Subscribe")) {
        return "SubscribeCreationFailedFault";
    }
    return body.is(wsnt, "Unsubscribe") ? "UnableToDestroySubscriptionFault" : "";
}

xml::Element offending_filter(const xml::Element& filter) {
    const auto foreign = std::ranges::find_if(filter.children, [](const xml::Element& child) {
        return !child.is(wsnt, "TopicExpression") && !child.is(rim, "AdhocQuery");
    });
    if (foreign != filter.children.end()) {
        return *foreign;
    }
    return filter.child(wsnt, "TopicExpression").exists() ? xml::element(rim, "AdhocQuery")
                                                          : xml::element(wsnt, "TopicExpression");
}

xml::Element write_detail(std::string name, const Error& error, const xml::Element& body,
                          Time now) {
    auto detail = xml::element(error.reason() == Reason::UnknownSubscription ? resources : wsnt,
                               std::move(name));
    detail.declare(base_faults).add(base_faults, "Timestamp", format_rfc3339(now));
    detail.add(base_faults, "Description", error.detail());
    if (error.reason() == Reason::InvalidFilter) {
        auto& unknown = detail.add("UnknownFilter");
        unknown.text = soap::qualified_name(offending_filter(body.child(wsnt, "Filter")), unknown);
    } else if (error.reason() == Reason::InvalidTermination) {
        detail.add("MinimumTime", format_rfc3339(now));
    }
    return detail;
}

soap::Fault::Code code_of(Reason reason) {
    using enum soap::Fault::Code;
    switch (reason) {
        case Reason::HeaderNotUnderstood:
            return MustUnderstand;
        case Reason::WrongSoapVersion:
            return VersionMismatch;
        default:
            return http::status_of(reason) < 500 ? Sender : Receiver;
    }
}

}  // namespace

std::vector<xml::Element> not_understood(const soap::Message& request) {
    constexpr std::size_t most_named = 16;
    std::vector<xml::Element> found;
    for (const auto& header : request.headers) {
        if (soap::must_be_understood(header) && !header.is(ihe, "SubscriptionId") &&
            found.size() < most_named) {
            found.push_back({header.namespace_uri, header.name});
        }
    }
    return found;
}

soap::Message fault_for(const Error& error, const soap::Message& request, Time now) {
    soap::Fault fault{.code = code_of(error.reason()),
                      .addressing_subcode =
                          error.reason() == Reason::UnsupportedAction ? "ActionNotSupported" : "",
                      .reason = error.detail(),
                      .not_understood = not_understood(request)};
    if (auto name = detail_name(error.reason(), request.body); !name.empty()) {
        fault.detail = write_detail(std::move(name), error, request.body, now);
    }
    auto message = fault.as_message();
    if (fault.detail) {
        message.addressing.action = actions::fault;
    }
    return message;
}

}  // namespace hisp::dsub
