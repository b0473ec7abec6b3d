#include "hisp/core/registry/peers.h"

#include "base/ids.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/layout.h"

namespace hisp::core {

std::vector<Peer> list_peers(store::Reader& reader) {
    return layout::peers.all(reader);
}

void add_peer(const Change& change, Peer peer) {
    if (is_hosted(change.writer, peer.domain)) {
        throw Error(Reason::AlreadyExists,
                    "{} is hosted here, so its mail needs no route. Name the other HISP's domain.",
                    peer.domain.str());
    }
    peer.revision = next_serial();
    layout::peers.put(change.writer, peer.domain.str(), peer);
    change.note_administration(events::peer_added, peer.domain.str(), peer.url + peer.smtp);
}

void remove_peer(const Change& change, const Domain& domain) {
    if (!layout::peers.get(change.writer, domain.str())) {
        throw Error(Reason::NotFound, "There is no peer entry for {}. See `hisp peer list`.",
                    domain.str());
    }
    layout::peers.erase(change.writer, domain.str());
    change.note_administration(events::peer_removed, domain.str());
}

}  // namespace hisp::core
