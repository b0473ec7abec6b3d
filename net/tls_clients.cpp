#include "net/tls_clients.h"

#include <algorithm>

namespace hisp::net {

TlsClient TlsClients::trusting(const std::vector<Bytes>& roots, SystemRoots system) {
    std::vector<std::string> ders;
    std::ranges::transform(roots, std::back_inserter(ders), &Bytes::value);
    const std::lock_guard lock(mutex_);
    return clients_.try_emplace({ders, system}, ders, credential_, system).first->second;
}

void TlsClients::present(std::optional<TlsCredential> credential) {
    const TlsClient accepted_by_openssl({}, credential);
    const std::lock_guard lock(mutex_);
    credential_ = std::move(credential);
    clients_.clear();
}

}  // namespace hisp::net
