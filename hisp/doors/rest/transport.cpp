#include "hisp/doors/rest/transport.h"

#include <algorithm>

#include "atom/feed.h"
#include "hisp/core/registry/records.h"
#include "hisp/doors/http/paths.h"
#include "mdn/rest_status.h"

namespace hisp::rest {
namespace {

constexpr std::size_t max_certificates_in_feed = 64;

// Returns the URL of the route's peer entry, or without one the base URI that the Direct REST
// specification derives from the domain.
net::Url base_of(const core::Route& route) {
    if (route.peer && !rest_protocol.is_route_of(*route.peer)) {
        throw Error(Reason::PeerUnavailable, "The route to {} has changed.", route.domain.str());
    }
    return route.peer ? net::Url::parse_base(route.peer->url) : net::Url{route.domain.str()};
}

bool is_success(int status) {
    return status >= 200 && status < 300;
}

/// Returns the reason code that a peer states, if we know it. A peer's own text is never passed on.
std::optional<Reason> stated_reason(const net::Response& response) {
    return reason_codes.find(response.headers.find(http::reason_header).value_or(""));
}

Error unknown_recipient(const Address& address) {
    return Error(Reason::UnknownRecipient, "The HISP of {} has no address {}. Check the spelling.",
                 address.domain().str(), address.str())
        .with_peer_status(404);
}

Error refusal(const net::Response& response, const net::Url& url) {
    const auto origin = url.origin();
    const auto stated = stated_reason(response);
    switch (response.status) {
        case 403:
            return {Reason::NotVerified,
                    "{} answers HTTP 403, as a HISP does when it cannot decrypt or verify what was "
                    "sent. Ask its operator whether it trusts our certificate's CA.",
                    origin};
        case 404:
            return {Reason::PeerRefused,
                    "{} answers HTTP 404 without a reason. It may not know the address or the "
                    "message, or the peer's URL may be wrong.",
                    origin};
        case 409:
            return {
                Reason::MessageIdInUse,
                "{} answers HTTP 409, as a HISP does that has another message with this id. Give "
                "this one a new Message-ID.",
                origin};
        case 413:
            return {Reason::MessageTooLarge,
                    "{} finds the message too large. Send the attachments in several messages.",
                    origin};
        default:
            return {Reason::PeerRefused, "{} refused with HTTP {}{}. Ask its operator why.", origin,
                    response.status, stated ? fmt::format(" ({})", reason_codes.of(*stated)) : ""};
    }
}

void require_success(const net::Response& response, const net::Url& url) {
    if (response.status >= 400) {
        throw refusal(response, url).with_peer_status(response.status);
    }
    if (!is_success(response.status)) {
        throw Error(Reason::PeerUnavailable,
                    "{} redirects with HTTP {}, which is not followed. Correct the peer's URL.",
                    url.origin(), response.status);
    }
}

certs::Certificates certificates_in(const net::Response& feed, const net::Url& url) {
    const auto unusable = [&](std::string_view why) {
        // A redirect or a page that is not a feed may be temporary, as during maintenance.
        return Error(feed.status >= 400 ? Reason::NoCertificate : Reason::FeedUnusable,
                     "{} gives no certificates. {} Check the address and the peer's URL.",
                     url.str(), why);
    };
    if (feed.status != 200) {
        throw unusable(fmt::format("It answers HTTP {}.", feed.status));
    }
    std::vector<std::string> contents;
    try {
        contents = atom::read_contents(feed.body, http::media::certificate);
    } catch (const Error& error) {
        throw unusable(error.detail());
    }
    contents.resize(std::min(contents.size(), max_certificates_in_feed));
    certs::Certificates certificates;
    for (const auto& der : contents) {
        if (auto certificate = certs::Certificate::from_der(der)) {
            certificates.push_back(std::move(*certificate));
        }
    }
    return certificates;
}

}  // namespace

const core::Declared<core::Protocol> rest_protocol({.name = core::KindName<core::Protocol>("rest"),
                                                    .receipts = core::Receipts::InTheAnswer,
                                                    .addressing = core::Addressing::ByResource,
                                                    .discovery_rank = 2,
                                                    .is_route_of = [](const core::Peer& peer) {
                                                        return !peer.url.empty();
                                                    }});

Task<std::string> Transport::describe(const core::Route& route) {
    co_return "REST at " + base_of(route).appending(http::api_root).str();
}

Task<core::LookupResult> Transport::look_up(const core::Route& route, const certs::Holder& holder,
                                            std::size_t /*source*/) {
    const auto address = Address::parse(holder.str());
    auto request = prepare(route, "GET", http::certs_path(address));
    request.headers.add("Accept", std::string(http::media::atom));
    core::LookupResult lookup{"the feed " + request.url.str()};
    try {
        const auto response = co_await send(request);
        if (response.status == 404 && stated_reason(response) == Reason::UnknownRecipient) {
            throw unknown_recipient(address);
        }
        lookup.certificates = certificates_in(response, request.url);
        lookup.ttl = lookup.certificates.empty() ? Duration::zero() : feed_ttl;
    } catch (const Error& error) {
        lookup.failure = error;
    }
    co_return lookup;
}

std::string Transport::write_status(const mdn::Original& original, const mdn::Delivery& delivery,
                                    Time written) {
    return mdn::write_rest_status(original, delivery, written);
}

Task<core::Handover> Transport::send_message(const core::Route& route, const core::Message& message,
                                             Source& sealed) {
    const auto& recipient = message.to;
    auto request = prepare(route, "POST", http::messages_path(recipient));
    request.headers.add("Content-Type", std::string(http::media::message));
    AsyncSource outflow(sealed);
    request.outflow = &outflow;
    const auto response = co_await send(request);
    // The reason is checked too, because a proxy in front of the HISP may also answer 404, and it
    // knows nothing of addresses.
    if (response.status == 404 && stated_reason(response) == Reason::UnknownRecipient) {
        throw unknown_recipient(recipient);
    }
    require_success(response, request.url);
    // Only 201 says that the message was verified and kept.
    const core::Handover handover{.confirmed = response.status == 201};
    co_return handover;
}

Task<core::Handover> Transport::send_status(const core::Route& route, const mdn::Original& original,
                                            std::string sealed) {
    auto request = prepare(route, "PUT", http::status_path({original.recipient, original.id}));
    request.headers.add("Content-Type", std::string(http::media::message));
    request.body = std::move(sealed);
    co_return co_await send_for_status(request);
}

Task<core::Handover> Transport::follow_up(const core::Route& route, const std::string& reference) {
    auto request = prepare(route, "HEAD", "");
    request.url.target = reference;
    auto handover = co_await send_for_status(request);
    handover.follow_up = reference;
    co_return handover;
}

Task<core::Handover> Transport::send_for_status(const net::OutboundRequest& request) {
    const auto response = co_await send(request);
    require_success(response, request.url);
    core::Handover handover{.confirmed = response.status != 202};
    if (const auto location = response.headers.find("Location")) {
        // A Location is followed only within the peer's own origin.
        if (const auto url = request.url.resolve(*location);
            url && url->origin() == request.url.origin()) {
            handover.follow_up = url->target;
        }
    }
    co_return handover;
}

net::OutboundRequest Transport::prepare(const core::Route& route, std::string method,
                                        const std::string& path) {
    return {.method = std::move(method),
            .url = base_of(route).appending(path),
            .tls = tls_.trusting(route.peer ? route.peer->tls_roots : std::vector<Bytes>()),
            .chosen_by = route.peer ? net::ChosenBy::Operator : net::ChosenBy::Outsider};
}

Task<net::Response> Transport::send(const net::OutboundRequest& request) {
    auto response = co_await client_.send(request);
    if (response.status == 507 && stated_reason(response) == Reason::MailboxFull) {
        throw Error(Reason::MailboxFull, "{} says that the recipient's mailbox is full.",
                    request.url.origin());
    }
    if (response.asks_to_retry()) {
        throw Error(Reason::PeerUnavailable, "{} answers HTTP {}.", request.url.origin(),
                    response.status);
    }
    co_return response;
}

}  // namespace hisp::rest
