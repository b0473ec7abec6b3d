#pragma once

#include "hisp/core/tls_clients.h"
#include "net/http_client.h"
#include "store/store.h"

namespace hisp::notify {

/// A notification in some protocol's words.
struct Letter {
    std::string content_type;
    std::string bytes;
};

/// Posts to systems that are not HISPs. Whatever may pass is thrown as temporary.
class Poster {
public:
    /// `roots` verify consumers, beside the system's.
    Poster(store::Store& store, net::Dialer& dialer, net::HttpClient& client, core::TlsClients& tls,
           std::vector<core::Bytes> roots)
        : store_(store), dialer_(dialer), client_(client), tls_(tls), roots_(std::move(roots)) {}

    /// Throws if the outbound guard would refuse it now.
    Task<> require_permitted(const net::Url& consumer);

    /// To a URL that a subscriber chose.
    Task<> post(const net::Url& consumer, Letter letter);
    Task<> post(const core::Hook& hook, Letter letter);

private:
    net::OutboundRequest request_for(const net::Url& consumer);
    Task<> send(net::OutboundRequest request, Letter letter);

    store::Store& store_;
    net::Dialer& dialer_;
    net::HttpClient& client_;
    core::TlsClients& tls_;
    std::vector<core::Bytes> roots_;
};

}  // namespace hisp::notify
