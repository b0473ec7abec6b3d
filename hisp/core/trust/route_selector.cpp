#include "hisp/core/trust/route_selector.h"

#include <algorithm>

#include "store/store.h"

namespace hisp::core {

Seal Plan::seal_id() const {
    return {selection.signer.certificate.fingerprint(), selection.recipient.fingerprint(),
            key_transport, protocol->addressing != Addressing::ByEnvelope};
}

bool Plan::permits(const Seal& earlier) const {
    return std::ranges::count(signers, earlier.signer) > 0 &&
           std::ranges::count(recipients, earlier.recipient) > 0 &&
           (protocol->addressing != Addressing::ByEnvelope || !earlier.is_without_envelope);
}

std::string Plan::seal(std::string_view message) const {
    return smime::seal(message, selection.signer, selection.recipient, key_transport);
}

std::string Plan::seal_parameters_for(std::string_view message) const {
    return smime::prepare_seal(message, selection.signer, selection.recipient, key_transport,
                               protocol->addressing == Addressing::ByEnvelope
                                   ? smime::BlindCopy::NamedInCc
                                   : smime::BlindCopy::AsItIs)
        .pack();
}

Discovery::Query RouteSelector::query_for(const PlanRequest& request) {
    return {.route = store_.read_one(
                [&](store::Reader& reader) { return trust_.route(reader, request.to.domain()); }),
            .address = request.to,
            .deadline = request.deadline,
            .recall = request.recall,
            .from_signature = request.from_signature,
            .trace = request.trace};
}

certs::LocalParty RouteSelector::sender(const PlanRequest& request) {
    return store_.read_one(
        [&](store::Reader& reader) { return trust_.party(reader, request.from, request.anchors); });
}

Task<Plan> RouteSelector::plan(const PlanRequest& request) {
    // A sender that cannot sign should hear so now, not when the peer is next reachable.
    certs::usable_signers(sender(request), clock_.now());

    auto query = query_for(request);
    Discovery::Search search(discovery_, query);
    try {
        co_return co_await first_plan(request, query.route, search);
    } catch (const Error&) {
        if (!search.has_recalled()) {
            throw;
        }
    }
    // The cached certificates have failed, but the recipient may have published a better one since.
    query.recall = Discovery::Recall::AskAgain;
    Discovery::Search fresh_search(discovery_, query);
    co_return co_await first_plan(request, query.route, fresh_search);
}

Task<const Protocol*> RouteSelector::protocol(const PlanRequest& request) {
    const auto query = query_for(request);
    Discovery::Search search(discovery_, query);
    if (!query.route.peer && !query.from_signature) {
        const auto found = co_await search.next();
        if (!found && !search.has_fallen_back()) {
            throw search.failure();
        }
    }
    co_return &search.protocol();
}

// An unusable certificate never ends the search.
Task<Plan> RouteSelector::first_plan(const PlanRequest& request, const Route& route,
                                     Discovery::Search& search) {
    std::optional<Error> closest;
    for (;;) {
        const auto found = co_await search.next();
        if (!found) {
            const auto failure = search.failure();
            throw Error(closest ? certs::closer_refusal(failure, *closest) : failure);
        }
        // With the domain's key, the recipient's HISP could read what is meant for
        // the address alone.
        if (search.may_have_missed_the_address()) {
            request.trace.add("discovery", CheckStep::Result::Noted,
                              "those of the domain wait for an answer about the address");
            continue;
        }
        const auto party = sender(request);
        const auto candidates = co_await validator_.judge_recipients(
            party, request.to, *found, request.deadline, request.trace);
        try {
            auto plan = choose(party, request.to, candidates);
            plan.protocol = &search.protocol();
            plan.key_transport = route.peer ? route.peer->key_transport : plan.key_transport;
            co_return plan;
        } catch (const Error& refusal) {
            closest = Error(closest ? certs::closer_refusal(*closest, refusal) : refusal);
        }
    }
}

Plan RouteSelector::choose(const certs::LocalParty& party, const Address& recipient,
                           const std::vector<certs::Candidate>& candidates) {
    const auto now = clock_.now();
    Plan plan{certs::select_for_sending(party, recipient, candidates, policy_, now)};
    for (const auto& [certificate, verdict] : candidates) {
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
