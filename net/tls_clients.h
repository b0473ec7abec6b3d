#pragma once

#include <map>
#include <mutex>

#include "net/tls.h"
#include "base/bytes.h"
#include <vector>

namespace hisp::net {

/// One client for each set of roots, so that its connections are found again.
class TlsClients {
public:
    using SystemRoots = TlsClient::SystemRoots;

    TlsClient trusting(const std::vector<Bytes>& roots,
                            SystemRoots system = SystemRoots::IfNoOthers);

    /// From now on, this is shown to a server that asks for a certificate.
    void present(std::optional<TlsCredential> credential);

private:
    std::mutex mutex_;
    std::optional<TlsCredential> credential_;
    std::map<std::pair<std::vector<std::string>, SystemRoots>, TlsClient> clients_;
};

}  // namespace hisp::net
