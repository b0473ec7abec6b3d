#pragma once

#include <map>
#include <mutex>
#include <vector>

#include "base/bytes.h"
#include "net/tls.h"

namespace hisp::net {

/// Keeps one TLS client for each set of roots, so that its connections can be reused.
class TlsClients {
public:
    using SystemRoots = TlsClient::SystemRoots;

    TlsClient trusting(const std::vector<Bytes>& roots,
                       SystemRoots system = SystemRoots::IfNoOthers);

    /// Sets the certificate that is presented from now on to a server that asks for one.
    void present(std::optional<TlsCredential> credential);

private:
    std::mutex mutex_;
    std::optional<TlsCredential> credential_;
    std::map<std::pair<std::vector<std::string>, SystemRoots>, TlsClient> clients_;
};

}  // namespace hisp::net
