#include "hisp/core/planner.h"

#include <algorithm>

namespace hisp::core {

Seal Plan::name() const {
    return {selection.signer.certificate.fingerprint(), selection.recipient.fingerprint(),
            key_transport};
}

bool Plan::permits(const Seal& earlier) const {
    return std::ranges::count(signers, earlier.signer) > 0 &&
           std::ranges::count(recipients, earlier.recipient) > 0;
}

std::string Plan::seal(std::string_view message) const {
    return smime::seal(message, selection.signer, selection.recipient, key_transport);
}

Task<Plan> Planner::plan(const PlanRequest& request) {
    const auto route = store_.read(
        [&](store::Reader& reader) { return trust_.route(reader, request.to.domain()); });
    if (const auto remembered = discovery_.recall(route, request.to);
        remembered && !request.discover_again) {
        try {
            co_return choose(request, route, *remembered);
        } catch (const Error&) {
            // The recipient may have a better certificate by now.
        }
    }
    // A sender that cannot sign should hear so now, not when the peer is next reachable.
    certs::usable_signers(sender(request), clock_.now());
    const auto found =
        co_await discovery_.fetch(route, request.to, request.wait, Discovery::Memory::Update);
    co_return choose(request, route, found);
}

certs::LocalParty Planner::sender(const PlanRequest& request) {
    return store_.read(
        [&](store::Reader& reader) { return trust_.party(reader, request.from, request.anchors); });
}

Plan Planner::choose(const PlanRequest& request, const Route& route,
                     const certs::Certificates& found) {
    const auto party = sender(request);
    const auto now = clock_.now();
    Plan plan{certs::select_for_sending(party, request.to, found, policy_, now),
              route.peer ? route.peer->key_transport : smime::KeyTransport::Pkcs1};
    for (const auto& [certificate, verdict] :
         certs::judge_recipients(party, request.to, found, now)) {
        if (verdict.trusted()) {
            plan.recipients.push_back(certificate.fingerprint());
        }
    }
    for (const auto& signer : certs::usable_signers(party, now)) {
        plan.signers.push_back(signer.certificate.fingerprint());
    }
    return plan;
}

}  // namespace hisp::core
