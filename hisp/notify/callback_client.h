#pragma once

#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/notify/model.h"
#include "net/http_client.h"
#include "net/tls_clients.h"

namespace hisp::notify {

/// A notification in some protocol's words.
struct Representation {
    std::string content_type;
    std::string bytes;
};

struct Consumers {
    /// Beside the system's.
    std::vector<Bytes> tls_roots;
    /// URLs or origins that are shown our certificate. It may be a login there, which must not be
    /// any subscriber's to use anywhere.
    std::vector<std::string> identified_to;
};

/// Posts to systems that are not HISPs. Whatever may pass is thrown as temporary.
class CallbackClient {
public:
    /// `tls` shows our certificate.
    CallbackClient(store::Store& store, net::Dialer& dialer, net::HttpClient& client,
                   net::TlsClients& tls, Consumers consumers)
        : store_(store),
          dialer_(dialer),
          client_(client),
          tls_(tls),
          consumers_(std::move(consumers)) {}

    /// Throws if the outbound guard would refuse it now.
    Task<> require_permitted(const net::Url& consumer);

    /// To a URL that a subscriber chose.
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
