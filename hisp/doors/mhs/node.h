#pragma once

#include "hisp/core/service/core.h"
#include "hisp/core/service/tls_clients.h"
#include "hisp/doors/mhs/directory.h"
#include "net/http_client.h"

namespace hisp::mhs {

/// What the door and the sender work with.
struct Node {
    /// `tls_roots` verify other nodes and SDS, in place of the system's.
    Node(core::Core& the_core, net::Dialer& dialer, net::HttpClient& client,
         core::TlsClients& own_tls, std::vector<core::Bytes> tls_roots,
         const std::string& public_url, Settings chosen_settings)
        : core(the_core),
          http(client),
          base(public_url),
          settings(std::move(chosen_settings)),
          tls([&own_tls, roots = std::move(tls_roots)] { return own_tls.trusting(roots); }),
          sds(dialer, core.clock, settings.sds, tls),
          directory(sds, settings) {}

    std::string endpoint() const { return base + "/mhs"; }

    core::Core& core;
    net::HttpClient& http;
    /// The public URL of this server.
    const std::string& base;
    const Settings settings;
    /// It shows our client certificate.
    const Sds::TlsSource tls;
    Sds sds;
    Directory directory;
};

}  // namespace hisp::mhs
