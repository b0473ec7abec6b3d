#pragma once

#include <map>
#include <mutex>

#include "hisp/core/records/records.h"
#include "net/tls.h"

namespace hisp::core {

/// One client for each set of roots, so that its connections are found again.
class TlsClients {
public:
    using SystemRoots = net::TlsClient::SystemRoots;

    net::TlsClient trusting(const std::vector<Bytes>& roots,
                            SystemRoots system = SystemRoots::IfNoOthers);

    /// From now on, this is shown to a server that asks for a certificate.
    void present(std::optional<net::TlsCredential> credential);

private:
    std::mutex mutex_;
    std::optional<net::TlsCredential> credential_;
    std::map<std::pair<std::vector<std::string>, SystemRoots>, net::TlsClient> clients_;
};

}  // namespace hisp::core
