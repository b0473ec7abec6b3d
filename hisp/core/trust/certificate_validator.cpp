#include "hisp/core/trust/certificate_validator.h"

#include <algorithm>

#include "base/text.h"

namespace hisp::core {
namespace {

using Result = CheckStep::Result;

constexpr int max_issuer_depth = 5;
// A stranger's certificate decides what is fetched, so these limits bound the work for one message.
constexpr int max_issuer_fetches = 10;
constexpr Duration issuer_timeout = std::chrono::seconds(15);

// An expired intermediate counts as a missing one, because it may have been reissued.
bool lacks_a_chain(const certs::Candidate& candidate, Time now) {
    const auto& refusal = candidate.verdict.refusal;
    return refusal && (refusal->reason() == Reason::CertificateUntrusted ||
                       (refusal->reason() == Reason::CertificateExpired &&
                        candidate.certificate.is_valid_at(now)));
}

void report(const certs::Candidate& candidate, const Trace& trace) {
    const auto& verdict = candidate.verdict;
    if (verdict.refusal) {
        trace.add("certificate", Result::Noted, "refused [{}]: {}", verdict.refusal->code(),
                  verdict.refusal->detail());
    } else if (trace.is_watched()) {
        trace.add("certificate", Result::Passed,
                  "{} is for this address, may encrypt, is trusted and lasts until {}",
                  candidate.certificate.label(), format_date(candidate.certificate.not_after()));
    }
}

}  // namespace

/// The inputs and limits that all candidates of one trust decision share.
struct CertificateValidator::Case {
    const certs::AnchorSet& anchors;
    const Address& address;
    certs::Use use;
    certs::Certificates intermediates;
    certs::Strength strength;
    Instant deadline;
    Instant issuer_deadline;
    Trace trace;
    int issuer_fetches = 0;
};

Task<> CertificateValidator::fetch_issuers(certs::Candidate& candidate, Case& details) {
    const auto now = clock_.now();
    auto& pool = details.intermediates;
    std::erase_if(pool, [&](const certs::Certificate& issuer) { return !issuer.is_valid_at(now); });
    const auto validate = [&] {
        auto verdict = certs::judge(candidate.certificate, details.address, details.use,
                                    details.anchors, pool, now, details.strength);
        // An earlier verdict of "expired intermediate" is kept, as it says more than "untrusted".
        if (verdict.trusted() || verdict.refusal->reason() != Reason::CertificateUntrusted) {
            candidate.verdict = std::move(verdict);
        }
        return lacks_a_chain(candidate, now);
    };
    try {
        // Validation comes before each fetch, as an earlier candidate may have brought the issuer.
        for (int depth = 0;
             validate() && depth < max_issuer_depth && details.issuer_fetches < max_issuer_fetches;
             ++depth) {
            const bool extended = co_await issuers_.extend(candidate.certificate, pool,
                                                           details.issuer_deadline, details.trace);
            if (!extended) {
                break;
            }
            ++details.issuer_fetches;
        }
    } catch (const Error& trouble) {
        candidate.verdict.refusal = trouble;
    }
}

Task<> CertificateValidator::complete(certs::Candidate& candidate, Case& details) {
    if (lacks_a_chain(candidate, clock_.now())) {
        co_await fetch_issuers(candidate, details);
    }
    auto& verdict = candidate.verdict;
    if (!verdict.trusted()) {
        co_return;
    }
    std::optional<Error> closest;
    certs::Certificates revoked;
    const auto paths = std::exchange(verdict.paths, {});
    for (const auto& path : paths) {
        if (details.trace.is_watched()) {
            details.trace.add("chain", Result::Passed, "{}", certs::describe_chain(path));
        }
        const auto objection = co_await revocation_.check(path, details.deadline, details.trace);
        if (!objection) {
            verdict.paths.push_back(path);
            continue;
        }
        const auto& refusal = objection->refusal;
        closest = Error(closest ? certs::closer_refusal(*closest, refusal) : refusal);
        if (objection->revoked) {
            revoked.push_back(*objection->revoked);
        }
    }
    // A revocation that was found on one path holds for every path with that certificate.
    std::erase_if(verdict.paths, [&](const certs::Certificates& path) {
        return std::ranges::find_first_of(path, revoked) != path.end();
    });
    verdict.refusal = verdict.paths.empty() ? closest : std::nullopt;
}

Task<std::vector<certs::Candidate>> CertificateValidator::judge_recipients(
    const certs::LocalParty& sender, const Address& recipient, const certs::Certificates& found,
    Instant deadline, const Trace& trace) {
    const auto now = clock_.now();
    auto candidates = certs::judge_recipients(sender, recipient, found, now);
    Case details{sender.anchors,
                 recipient,
                 certs::Use::Encryption,
                 found,
                 certs::Strength::Current,
                 deadline,
                 std::min(deadline, clock_.instant() + issuer_timeout),
                 trace};
    for (auto& candidate : candidates) {
        co_await complete(candidate, details);
        report(candidate, trace);
    }
    co_return candidates;
}

Task<certs::Certificates> CertificateValidator::require_trusted_signer(
    const certs::LocalParty& receiver, const Address& sender, const certs::Certificates& signers,
    const certs::Certificates& intermediates) {
    const auto now = clock_.now();
    auto candidates = certs::judge_signers(receiver, sender, signers, intermediates, policy_, now);
    Case details{receiver.anchors,
                 sender,
                 certs::Use::Signing,
                 intermediates,
                 policy_.receiving,
                 Instant::max(),
                 clock_.instant() + issuer_timeout};
    for (auto& candidate : candidates) {
        co_await complete(candidate, details);
    }
    co_return certs::require_trusted_signer(receiver, candidates, policy_, now);
}

}  // namespace hisp::core
