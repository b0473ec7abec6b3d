#include "hisp/core/local_trust.h"

namespace hisp::core {

LocalTrust require_local_trust(Core& core, const Address& from, const Account& recipient) {
    const auto now = core.clock.now();
    const auto [sender, receiver, published] = core.store.read([&](store::Reader& reader) {
        return std::tuple(core.trust.party(reader, from, Direction::Outgoing),
                          core.trust.party(reader, recipient.address, Direction::Incoming),
                          core.trust.published(reader, recipient, now));
    });
    const auto selection =
        certs::select_for_sending(sender, recipient.address, published, core.settings.trust, now);
    try {
        return {selection,
                certs::require_trusted_signer(receiver, from, {selection.signer.certificate},
                                              selection.signer.chain, core.settings.trust, now)};
    } catch (const Error& refusal) {
        throw Error(refusal.reason(), "{} does not accept mail from {}. {}",
                    recipient.address.domain().str(), from.str(), refusal.detail());
    }
}

}  // namespace hisp::core
