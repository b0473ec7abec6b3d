#include "hisp/core/trust/local_trust.h"

#include "store/store.h"

namespace hisp::core {

Task<LocalTrust> require_local_trust(Trust& trust, const Address& from, const Account& recipient,
                                     const Trace& trace) {
    const auto now = trust.clock.now();
    const auto [sender, receiver, published] = trust.store.read([&](store::Reader& reader) {
        return std::tuple(trust.cache.party(reader, from, Direction::Outgoing),
                          trust.cache.party(reader, recipient.address, Direction::Incoming),
                          trust.cache.published(reader, recipient, now));
    });
    trace.add("discovery", CheckStep::Result::Passed, "{} certificate(s) held here",
              published.size());
    const auto candidates = co_await trust.validator.judge_recipients(
        sender, recipient.address, published, Instant::max(), trace);
    LocalTrust local{
        certs::select_for_sending(sender, recipient.address, candidates, trust.policy, now)};
    const certs::Certificates signers{local.selection.signer.certificate};
    try {
        local.signer_path = co_await trust.validator.require_trusted_signer(
            receiver, from, signers, local.selection.signer.chain);
    } catch (const Error& refusal) {
        throw Error(refusal.reason(), "{} does not accept mail from {}. {}",
                    recipient.address.domain().str(), from.str(), refusal.detail())
            .with_validity_boundary(refusal.validity_boundary());
    }
    co_return local;
}

}  // namespace hisp::core
