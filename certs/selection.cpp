#include "certs/selection.h"

#include <algorithm>
#include <tuple>

#include <openssl/x509v3.h>

#include "certs/name_constraints.h"

namespace hisp::certs {
namespace {

int closeness(const Error& refusal) {
    switch (refusal.reason()) {
        case Reason::WrongBinding:
            return 1;
        case Reason::WrongUsage:
            return 2;
        case Reason::CertificateExpired:
        case Reason::CertificateNotYetValid:
            return 3;
        case Reason::WeakAlgorithm:
            return 4;
        case Reason::CertificateUntrusted:
            return 5;
        case Reason::NoCommonAnchor:
            return 6;
        case Reason::CertificateRevoked:
            return 7;
        case Reason::RevocationUnknown:
            return 8;
        case Reason::NoOwnCertificate:
            return 9;
        default:
            // A temporary failure ranks high: the certificate that went unchecked may be
            // the right one.
            return refusal.temporary() ? 9 : 0;
    }
}

void keep_closest(Error& closest, const Error& refusal) {
    closest = Error(closer_refusal(closest, refusal));
}

std::optional<Error> check_alone(const Certificate& certificate, const Address& address, Use use,
                                 Time now, Strength strength) {
    if (binding_of(certificate, address) == Binding::None) {
        return Error(
            Reason::WrongBinding,
            "The certificate {} is not for {}. Its subjectAltName has to be that address "
            "or exactly its domain. An address there must not differ from one in its subject.",
            certificate.label(), address.str());
    }
    if (auto refusal = check_use(certificate, use)) {
        return refusal;
    }
    if (auto refusal = check_dates(certificate, now)) {
        return refusal;
    }
    return check_key_strength(certificate, strength);
}

/// Returns a sort key that prefers address-bound to domain-bound certificates, then the newest.
auto preference(const Certificate& certificate, const Address& address) {
    return std::tuple(binding_of(certificate, address), certificate.not_before());
}

// A chain ends at the first anchor that it meets. So where one anchor issued another, the
// certificate under the lower anchor has to be validated again against the higher one.
bool share_an_anchor(const LocalParty& local, const Identity& ours, const Certificates& their_path,
                     Time now, Strength strength) {
    const auto reaches = [&](const Certificates& path, const Certificate& anchor) {
        auto hints = path;
        hints.insert(hints.end(), ours.chain.begin(), ours.chain.end());
        return !path.back().is_self_signed() &&
               AnchorSet({anchor}).validate(path.front(), hints, now, strength).trusted();
    };
    return std::ranges::any_of(
        local.anchors.validate(ours.certificate, ours.chain, now, strength).paths,
        [&](const Certificates& own) {
            return own.back() == their_path.back() || reaches(own, their_path.back()) ||
                   reaches(their_path, own.back());
        });
}

Error no_common_anchor(const LocalParty& local, const Certificates& their_path) {
    return {Reason::NoCommonAnchor,
            "{} has no certificate under {}, and trust.common_anchor demands one. Get one from "
            "that CA, or turn the setting off.",
            local.address.str(), their_path.back().label()};
}

}  // namespace

Identities usable_signers(const LocalParty& sender, Time now) {
    Identities signers;
    std::string last_refusal;
    std::optional<Error> out_of_date;
    for (const auto& identity : sender.identities) {
        if (const auto refusal = check_alone(identity.certificate, sender.address, Use::Signing,
                                             now, Strength::Current)) {
            last_refusal = refusal->detail() + ' ';
            if (refusal->validity_boundary() >
                (out_of_date ? out_of_date->validity_boundary() : std::nullopt)) {
                out_of_date = refusal;
            }
        } else {
            signers.push_back(identity);
        }
    }
    if (signers.empty()) {
        const Error none(Reason::NoOwnCertificate,
                         "{} has no certificate to sign with. {}Add one with `hisp cert import` or "
                         "`hisp cert issue`.",
                         sender.address.str(), last_refusal);
        throw out_of_date ? none.because(*out_of_date) : Error(none);
    }
    std::ranges::stable_sort(signers, std::greater(), [&](const Identity& identity) {
        return preference(identity.certificate, sender.address);
    });
    return signers;
}

Verdict judge(const Certificate& certificate, const Address& address, Use use,
              const AnchorSet& anchors, const Certificates& intermediates, Time now,
              Strength strength) {
    if (auto refusal = check_alone(certificate, address, use, now, strength)) {
        return {.refusal = std::move(refusal)};
    }
    auto verdict = anchors.validate(certificate, intermediates, now, strength);
    std::erase_if(verdict.paths,
                  [&](const Certificates& path) { return !speaks_for(path, address); });
    if (verdict.trusted() && verdict.paths.empty()) {
        verdict.refusal = Error(Reason::CertificateUntrusted,
                                "The certificate {} comes from a CA whose name constraints leave "
                                "out {}. Its holder needs one from another CA.",
                                certificate.label(), address.str());
    }
    return verdict;
}

std::vector<Candidate> judge_recipients(const LocalParty& sender, const Address& recipient,
                                        const Certificates& found, Time now) {
    std::vector<Candidate> candidates;
    for (const auto& certificate : found) {
        if (X509_check_ca(certificate.get()) == 0 ||
            binding_of(certificate, recipient) != Binding::None) {
            candidates.push_back(
                {certificate, judge(certificate, recipient, Use::Encryption, sender.anchors, found,
                                    now, Strength::Current)});
        }
    }
    std::ranges::stable_sort(candidates, std::greater(), [&](const Candidate& candidate) {
        return preference(candidate.certificate, recipient);
    });
    return candidates;
}

const Error& closer_refusal(const Error& first, const Error& second) {
    return closeness(second) > closeness(first) ? second : first;
}

Selection select_for_sending(const LocalParty& sender, const Address& recipient,
                             const std::vector<Candidate>& candidates, const Policy& policy,
                             Time now) {
    const auto signers = usable_signers(sender, now);
    Error closest(Reason::NoCertificate,
                  "No certificate is published for {}. Check the address, or ask its HISP.",
                  recipient.str());
    std::optional<Selection> without_common_anchor;
    for (const auto& [certificate, verdict] : candidates) {
        if (verdict.refusal) {
            keep_closest(closest, *verdict.refusal);
            continue;
        }
        for (const auto& signer : signers) {
            for (const auto& path : verdict.paths) {
                if (share_an_anchor(sender, signer, path, now, Strength::Current)) {
                    return {signer, certificate, path.back()};
                }
            }
        }
        if (policy.common_anchor) {
            keep_closest(closest, no_common_anchor(sender, verdict.paths.front()));
        } else if (!without_common_anchor) {
            without_common_anchor = {signers.front(), certificate, verdict.paths.front().back()};
        }
    }
    if (!without_common_anchor) {
        throw Error(closest);
    }
    return *without_common_anchor;
}

std::vector<Candidate> judge_signers(const LocalParty& receiver, const Address& sender,
                                     const Certificates& signers, const Certificates& intermediates,
                                     const Policy& policy, Time now) {
    std::vector<Candidate> candidates;
    for (const auto& signer : signers) {
        candidates.push_back({signer, judge(signer, sender, Use::Signing, receiver.anchors,
                                            intermediates, now, policy.receiving)});
    }
    return candidates;
}

Certificates require_trusted_signer(const LocalParty& receiver,
                                    const std::vector<Candidate>& signers, const Policy& policy,
                                    Time now) {
    Error closest(Reason::NotSigned, "The message has no signer.");
    for (const auto& signer : signers) {
        if (signer.verdict.refusal) {
            keep_closest(closest, *signer.verdict.refusal);
            continue;
        }
        for (const auto& path : signer.verdict.paths) {
            const auto shares = [&](const Identity& ours) {
                return share_an_anchor(receiver, ours, path, now, policy.receiving);
            };
            if (!policy.common_anchor || std::ranges::any_of(receiver.identities, shares)) {
                return path;
            }
            keep_closest(closest, no_common_anchor(receiver, path));
        }
    }
    throw Error(closest);
}

}  // namespace hisp::certs
