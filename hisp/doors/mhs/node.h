#pragma once

#include "hisp/core/audit/records.h"
#include "hisp/core/service/services.h"
#include "hisp/doors/mhs/directory.h"
#include "net/http_client.h"
#include "net/tls_clients.h"

namespace hisp::mhs {

/// The state that the door and the sender share.
struct Node {
    /// `tls_roots` replace the system's CAs for verifying other nodes and SDS.
    Node(core::Services& the_services, net::Dialer& dialer, net::HttpClient& client,
         net::TlsClients& own_tls, std::vector<Bytes> tls_roots, const std::string& public_url,
         Settings chosen_settings)
        : services(the_services),
          http(client),
          base(public_url),
          settings(std::move(chosen_settings)),
          tls([&own_tls, roots = std::move(tls_roots)] { return own_tls.trusting(roots); }),
          sds(dialer, services.clock, settings.sds, tls),
          directory(sds, settings) {}

    std::string endpoint() const { return base + "/mhs"; }

    core::Services& services;
    net::HttpClient& http;
    /// The public URL of this server.
    const std::string& base;
    const Settings settings;
    /// The source of TLS clients that present our client certificate.
    const Sds::TlsSource tls;
    Sds sds;
    Directory directory;
};

/// What the audit trail calls a message of this door.
inline const core::TransferKind transfer_kind("mhs");

}  // namespace hisp::mhs
