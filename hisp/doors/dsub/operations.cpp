#include "hisp/doors/dsub/operations.h"

#include "base/text.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/doors/dsub/notify_reading.h"
#include "hisp/doors/dsub/subscribing.h"
#include "hisp/doors/http/paths.h"
#include "hisp/notify/broker.h"
#include "hisp/notify/model.h"
#include "hisp/notify/relay.h"

namespace hisp::dsub {
namespace {

net::Response answer(const Exchange& exchange, std::string_view action, xml::Element body) {
    return with_reply({}, {{.action = std::string(action)}, {}, std::move(body)}, exchange.request);
}

/// Returns the subscription id from the path, or from the SubscriptionId header of the DSUB of
/// 2012. The result is empty if the two contradict each other.
std::string subscription_named(const Exchange& exchange) {
    auto id = exchange.subscription;
    for (const auto& header : exchange.request.headers) {
        if (header.is(ihe, "SubscriptionId")) {
            if (!id.empty() && !equals_ignoring_case(id, header.token())) {
                return {};
            }
            id = header.token();
        }
    }
    return id;
}

}  // namespace

net::Response with_reply(net::Response response, soap::Message answer,
                         const soap::Message& request) {
    answer.addressing.message_id = soap::new_message_id();
    answer.addressing.relates_to = request.addressing.message_id;
    response.headers.add("Content-Type", soap::content_type(answer.addressing.action));
    response.body = soap::write(std::move(answer));
    return response;
}

Task<net::Response> subscribe(Exchange& exchange) {
    const auto& body = exchange.request.body;
    if (const auto& filter = body.child(wsnt, "Filter"); filter.exists()) {
        exchange.transfer.query = {xml::print(filter, xml::Layout::OneLine)};
    }
    auto wanted = read_subscribe(body, exchange.services.clock.now());
    wanted.query = exchange.transfer.query;
    const auto made =
        co_await exchange.broker.subscribe(exchange.caller, std::move(wanted), exchange.transfer);
    co_return answer(exchange, actions::subscribed, write_subscribe_response(exchange.base, made));
}

Task<net::Response> unsubscribe(Exchange& exchange) {
    const auto id = subscription_named(exchange);
    co_await exchange.broker.unsubscribe(exchange.caller, id, exchange.transfer);
    co_return answer(exchange, actions::unsubscribed, xml::element(wsnt, "UnsubscribeResponse"));
}

Task<net::Response> publish(Exchange& exchange) {
    const auto& [addressing, headers, body] = exchange.request;
    const auto reference = read_reference(
        body.child(wsnt, "NotificationMessage").child(wsnt, "SubscriptionReference"));
    if (!reference.id.empty() &&
        reference.address.ends_with(reference_to("", reference.id).address)) {
        throw Error(Reason::InvalidMetadata,
                    "This is the notification of a hisp broker, and could go round for ever. End "
                    "that subscription.");
    }
    // The fingerprint includes the content, because publishers that were built from an example send
    // the same MessageID every time.
    const notify::Publication publication{
        read_publication(body),
        addressing.message_id.empty() ? "" : xml::digest(body) + addressing.message_id};
    co_await exchange.broker.publish(exchange.caller, publication, exchange.transfer);
    net::Response accepted{202};
    co_return accepted;
}

Task<net::Response> relay(Exchange& exchange) {
    const auto& request = exchange.request;
    auto announcement = read_notification(request.body);
    notify::name_in(exchange.transfer, announcement.items);
    notify::Relayed relayed{std::move(announcement),
                            std::move(exchange.original),
                            request.addressing.message_id,
                            {xml::digest(request.body)},
                            exchange.transfer};
    core::Message message;
    try {
        message = co_await notify::relay(exchange.services, exchange.caller, exchange.recipient,
                                         std::move(relayed), core::WaitMode::Wait);
    } catch (const Error& error) {
        if (error.reason() != Reason::MessageIdInUse) {
            throw;
        }
        throw Error(error.reason(),
                    "Another notification to {} had this wsa:MessageID. Give each one its own.",
                    exchange.recipient.str());
    }
    net::Response accepted{
        202, {{"Location", exchange.base + http::message_path({message.to, message.id})}}};
    co_return accepted;
}

}  // namespace hisp::dsub
