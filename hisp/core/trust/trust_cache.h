#pragma once

#include <memory>
#include <mutex>

#include "certs/selection.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/protocol.h"
#include "store/store.h"

namespace hisp::core {

/// Caches our keys, anchors and routes in parsed form. Each call sees exactly what its reader sees,
/// also after a change by another process.
class TrustCache {
public:
    /// Returns the keys and anchors of a hosted address. Direction::Both takes the anchors of
    /// either direction.
    certs::LocalParty party(store::Reader& reader, const Address& address, Direction direction);

    /// Returns the certificates that others may encrypt to, followed by their intermediates.
    certs::Certificates published(store::Reader& reader, const Account& account, Time now);

    Route route(store::Reader& reader, const Domain& domain);

private:
    struct Generation;
    std::shared_ptr<Generation> generation_for(store::Reader& reader);

    std::mutex mutex_;
    std::shared_ptr<Generation> latest_;
};

}  // namespace hisp::core
