#include "hisp/core/service/trust_queries.h"

#include <algorithm>

#include "hisp/core/outbound/delivery_agent.h"
#include "hisp/core/records/stored_certificates.h"
#include "hisp/core/registry/accounts.h"
#include "hisp/core/registry/credentials.h"
#include "hisp/core/registry/domains.h"
#include "hisp/core/registry/records.h"
#include "hisp/core/trust/local_trust.h"
#include "hisp/core/trust/protocol.h"
#include "hisp/core/trust/route_selector.h"
#include "hisp/core/trust/trust.h"
#include "store/store.h"

namespace hisp::core {
namespace {

using Result = CheckStep::Result;

class Checker {
public:
    Checker(Trust& trust, const DeliveryAgent& delivery_agent, const Address& from,
            const Address& to)
        : trust_(trust), delivery_agent_(delivery_agent), from_(from), to_(to) {}

    Task<std::vector<CheckStep>> run() {
        try {
            check_sender();
            step_ = "discovery";
            if (trust_.store.read(
                    [&](store::Reader& reader) { return is_hosted(reader, to_.domain()); })) {
                co_await check_local();
            } else {
                co_await check_remote();
            }
        } catch (const Error& error) {
            if (step_ == "discovery" &&
                std::ranges::count(steps_, "certificate", &CheckStep::name) > 0) {
                step_ = "selection";
            }
            steps_.push_back({std::string(step_), Result::Failed, error.detail(), error.reason()});
        }
        co_return std::move(steps_);
    }

private:
    void check_sender() {
        auto [account, party] = trust_.store.read([&](store::Reader& reader) {
            require_hosted(reader, from_.domain());
            return std::pair(require_account(reader, from_),
                             trust_.cache.party(reader, from_, Direction::Outgoing));
        });
        if (account.disabled) {
            throw Error(Reason::NotSender, "{0} is disabled. Run `hisp user enable {0}`.",
                        from_.str());
        }
        if (account.end_to_end) {
            throw Error(Reason::EndToEndOnly,
                        "{} is an end-to-end address. Its own software chooses whom to trust.",
                        from_.str());
        }
        trace_.add("sender", Result::Passed, "{} has {} certificate(s) to sign with", from_.str(),
                   certs::usable_signers(party, trust_.clock.now()).size());
    }

    Task<> check_local() {
        trace_.add("route", Result::Passed, "{} is hosted here", to_.domain().str());
        const auto account = trust_.store.read(
            [&](store::Reader& reader) { return require_recipient(reader, to_); });
        const auto trust = co_await require_local_trust(trust_, from_, account, trace_);
        report(trust.selection);
        trace_.add("recipient", Result::Passed, "{} trusts {}", to_.domain().str(),
                   certs::describe_chain(trust.signer_path));
    }

    Task<> check_remote() {
        const auto route = trust_.store.read(
            [&](store::Reader& reader) { return trust_.cache.route(reader, to_.domain()); });
        if (route.peer) {
            co_await report_route(route, protocol_of(*route.peer));
        } else {
            trace_.add("route", Result::Noted,
                       "no peer entry: SMTP if the DNS or LDAP has certificates, otherwise REST");
        }
        const PlanRequest request{.from = from_, .to = to_, .trace = trace_};
        const auto plan = co_await trust_.route_selector.plan(request);
        report(plan.selection);
        check_own_chain(plan.selection.signer);
        if (!route.peer) {
            step_ = "route";
            co_await report_route(route, *plan.protocol);
        }
        trace_.add("recipient", Result::Noted, "whether {} trusts the signer shows only on sending",
                   to_.domain().str());
    }

    void check_own_chain(const certs::Identity& signer) {
        const Credential credential{.holder = from_.str(),
                                    .certificate = {signer.certificate.der()},
                                    .issuers = to_stored(signer.chain)};
        if (const auto gap = trust_.store.read([&](store::Reader& reader) {
                return gap_in_chain(reader, credential, trust_.clock.now());
            })) {
            trace_.add(own_chain_step, Result::Noted, "{}", *gap);
        }
    }

    Task<> report_route(const Route& route, const Protocol& protocol) {
        const auto way = co_await delivery_agent_.transport_for(protocol).describe(route);
        trace_.add("route", Result::Passed, "{}{}", way, route.peer ? ", by its peer entry" : "");
    }

    void report(const certs::Selection& selection) {
        trace_.add("selection", Result::Passed, "sign as {}, encrypt to {}",
                   selection.signer.certificate.label(), selection.recipient.label());
    }

    Trust& trust_;
    const DeliveryAgent& delivery_agent_;
    const Address& from_;
    const Address& to_;
    /// The name of the current step, which is reported as failed if something is thrown.
    std::string_view step_ = "sender";
    std::vector<CheckStep> steps_;
    Trace trace_{steps_};
};

}  // namespace

Task<std::vector<CheckStep>> TrustQueries::check_path(const Address& from, const Address& to) {
    Checker checker(trust_, delivery_agent_, from, to);
    co_return co_await checker.run();
}

certs::Certificates TrustQueries::published_certificates(const Address& address) {
    return trust_.store.read([&](store::Reader& reader) {
        return trust_.cache.published(reader, require_recipient(reader, address),
                                      trust_.clock.now());
    });
}

}  // namespace hisp::core
