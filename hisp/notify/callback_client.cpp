#include "hisp/notify/callback_client.h"

#include <algorithm>

#include "base/base64.h"
#include "hisp/core/registry/peers.h"
#include "store/store.h"

namespace hisp::notify {

// A peer entry with the same origin vouches for that server's address and names its TLS roots.
net::OutboundRequest CallbackClient::request_for(const net::Url& consumer) {
    const bool identified =
        std::ranges::any_of(consumers_.identified_to, [&](const std::string& listed) {
            return listed == consumer.str() || listed == consumer.origin();
        });
    auto& tls = identified ? tls_ : anonymous_tls_;
    for (const auto& peer : store_.read(&core::list_peers)) {
        if (const auto url = net::Url::try_parse(peer.url);
            url && url->origin() == consumer.origin()) {
            return {"POST", consumer, tls.trusting(peer.tls_roots), net::ChosenBy::Operator};
        }
    }
    return {"POST", consumer,
            tls.trusting(consumers_.tls_roots, net::TlsClients::SystemRoots::Always),
            net::ChosenBy::Outsider};
}

Task<> CallbackClient::require_permitted(const net::Url& consumer) {
    const auto chosen_by = request_for(consumer).chosen_by;
    try {
        co_await run_on(dialer_.loop(), dialer_.permitted_addresses(consumer.host, chosen_by));
    } catch (const Error& error) {
        // A name that does not resolve yet may do so by the first notification.
        if (error.reason() == Reason::AddressNotAllowed) {
            throw Error(Reason::InvalidConsumer, "{}", error.detail());
        }
    }
}

Task<> CallbackClient::post(const net::Url& consumer, Representation representation) {
    return send(request_for(consumer), std::move(representation));
}

Task<> CallbackClient::post(const net::Url& consumer, Representation representation,
                            const Channel& channel) {
    auto request = request_for(consumer);
    for (const auto& [name, value] : channel.headers) {
        request.headers.add(name, value);
    }
    request.timeout = std::min(request.timeout, channel.timeout.value_or(request.timeout));
    return send(std::move(request), std::move(representation));
}

Task<> CallbackClient::post(const core::Hook& hook, Representation representation,
                            net::Headers headers) {
    net::OutboundRequest request{"POST", net::Url::try_parse_http_too(hook.url).value(),
                                 tls_.trusting(hook.tls_roots), net::ChosenBy::Operator,
                                 std::move(headers)};
    if (!hook.user.empty()) {
        request.headers.add("Authorization",
                            "Basic " + base64_encode(hook.user + ':' + hook.password.value));
    }
    return send(std::move(request), std::move(representation));
}

Task<> CallbackClient::send(net::OutboundRequest request, Representation representation) {
    request.headers.add("Content-Type", representation.content_type);
    request.body = std::move(representation.bytes);
    request.ignores_body = true;
    int status = 0;
    try {
        status = (co_await client_.send(request)).status;
    } catch (const Error& error) {
        throw error.temporary() ? error : Error(Reason::PeerUnreachable, "{}", error.detail());
    }
    if (status / 100 != 2) {
        // These statuses reject the notification itself. A 401 or a 404 is retried, as it often
        // comes from a system that is still being set up.
        const bool is_final = status == 400 || status == 409 || status == 410 || status == 413 ||
                              status == 415 || status == 422;
        throw Error(is_final ? Reason::PeerRefused : Reason::PeerUnavailable, "{} answers HTTP {}.",
                    request.url.origin(), status);
    }
}

}  // namespace hisp::notify
