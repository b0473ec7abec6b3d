#pragma once

#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/notify/model.h"
#include "net/http_client.h"
#include "net/tls_clients.h"

namespace hisp::notify {

/// A notification as the body of an HTTP request, in the format of some protocol.
struct Representation {
    std::string content_type;
    std::string bytes;
};

struct Consumers {
    /// The roots that verify consumers' TLS certificates, in addition to the system's.
    std::vector<Bytes> tls_roots;
    /// The URLs or origins that are shown our client certificate. It may serve as a login, so a
    /// subscriber must not be able to have it presented anywhere else.
    std::vector<std::string> identified_to;
};

/// Posts to consumers and hooks, which are not HISPs. A failure that a retry may cure is thrown as
/// a temporary error.
class CallbackClient {
public:
    /// `tls` holds the TLS clients that present our certificate.
    CallbackClient(store::Store& store, net::Dialer& dialer, net::HttpClient& client,
                   net::TlsClients& tls, Consumers consumers)
        : store_(store),
          dialer_(dialer),
          client_(client),
          tls_(tls),
          consumers_(std::move(consumers)) {}

    /// Throws if the outbound guard would refuse a connection to `consumer` now.
    Task<> require_permitted(const net::Url& consumer);

    /// Posts a notification to a URL that a subscriber chose.
    Task<> post(const net::Url& consumer, Representation representation);
    Task<> post(const net::Url& consumer, Representation representation, const Channel& channel);
    Task<> post(const core::Hook& hook, Representation representation, net::Headers headers);

private:
    net::OutboundRequest request_for(const net::Url& consumer);
    Task<> send(net::OutboundRequest request, Representation representation);

    store::Store& store_;
    net::Dialer& dialer_;
    net::HttpClient& client_;
    net::TlsClients& tls_;
    net::TlsClients anonymous_tls_;
    Consumers consumers_;
};

}  // namespace hisp::notify
