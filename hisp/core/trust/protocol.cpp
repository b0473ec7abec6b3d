#include "hisp/core/trust/protocol.h"

namespace hisp::core {

const Protocol& protocol_of(const Peer& peer) {
    for (const auto& [name, protocol] : declared_kinds<Protocol>()) {
        if (protocol->is_route_of(peer)) {
            return *protocol;
        }
    }
    throw Error(Reason::PeerUnavailable,
                "The peer entry of {} has a route that this hisp does not know.",
                peer.domain.str());
}

}  // namespace hisp::core
