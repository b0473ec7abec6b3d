#include "hisp/core/planner.h"

namespace hisp::core {

std::string Plan::name() const {
    return fmt::format("{} {} {}", selection.signer.certificate.fingerprint(),
                       selection.recipient.fingerprint(), key_transport_names.of(key_transport));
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
    const auto found = co_await discovery_.fetch(route, request.to, request.wait);
    co_return choose(request, route, found);
}

certs::LocalParty Planner::sender(const PlanRequest& request) {
    return store_.read(
        [&](store::Reader& reader) { return trust_.party(reader, request.from, request.anchors); });
}

Plan Planner::choose(const PlanRequest& request, const Route& route,
                     const certs::Certificates& found) {
    return {certs::select_for_sending(sender(request), request.to, found, policy_, clock_.now()),
            route.peer ? route.peer->key_transport : smime::KeyTransport::Pkcs1};
}

}  // namespace hisp::core
