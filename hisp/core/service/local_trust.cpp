#include "hisp/core/service/local_trust.h"

namespace hisp::core {

Task<LocalTrust> require_local_trust(Core& core, const Address& from, const Account& recipient,
                                     const Trace& trace) {
    const auto now = core.clock.now();
    const auto [sender, receiver, published] = core.store.read([&](store::Reader& reader) {
        return std::tuple(core.trust.party(reader, from, Direction::Outgoing),
                          core.trust.party(reader, recipient.address, Direction::Incoming),
                          core.trust.published(reader, recipient, now));
    });
    trace.add("discovery", CheckStep::Result::Passed, "{} certificate(s) held here",
              published.size());
    const auto candidates = co_await core.validator.judge_recipients(
        sender, recipient.address, published, Instant::max(), trace);
    LocalTrust trust{
        certs::select_for_sending(sender, recipient.address, candidates, core.settings.trust, now)};
    const certs::Certificates signers{trust.selection.signer.certificate};
    try {
        trust.signer_path = co_await core.validator.require_trusted_signer(
            receiver, from, signers, trust.selection.signer.chain);
    } catch (const Error& refusal) {
        throw Error(refusal.reason(), "{} does not accept mail from {}. {}",
                    recipient.address.domain().str(), from.str(), refusal.detail())
            .with_turning_point(refusal.turning_point());
    }
    co_return trust;
}

}  // namespace hisp::core
