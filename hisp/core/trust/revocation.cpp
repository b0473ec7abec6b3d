#include "hisp/core/trust/revocation.h"

#include "base/log.h"
#include "base/text.h"
#include "certs/ocsp.h"
#include "certs/urls.h"

namespace hisp::core {
namespace {

using certs::Certificate;
using certs::RevocationStatus;
using Result = CheckStep::Result;

constexpr std::size_t max_crl_bytes = std::size_t{32} << 20U;
constexpr std::size_t max_ocsp_bytes = std::size_t{64} * 1024;

Error revoked(const Certificate& certificate, const std::string& source) {
    return {Reason::CertificateRevoked,
            "The certificate {} is revoked, says {}. Its holder needs a new one.",
            certificate.label(), source};
}

std::string fingerprints_of(const certs::Certificates& certificates) {
    std::string all;
    for (const auto& certificate : certificates) {
        all += certificate.fingerprint();
    }
    return all;
}

}  // namespace

Task<std::optional<RevocationChecker::Objection>> RevocationChecker::check(
    const certs::Certificates& path, Instant deadline, const Trace& trace) {
    std::vector<Link> links;
    for (std::size_t index = 0; index + 1 < path.size(); ++index) {
        if (certs::names_revocation_source(path[index])) {
            links.push_back(ask_about(
                path[index], {path.begin() + static_cast<std::ptrdiff_t>(index) + 1, path.end()}));
        } else if (trace.is_watched()) {
            trace.add("revocation", Result::Noted,
                      "{} names no CRL or OCSP responder, so it cannot be revoked",
                      path[index].label());
        }
    }
    std::optional<Objection> objection;
    for (const auto& link : links) {
        const auto verdict = co_await conclude(link, deadline, trace);
        if (verdict && verdict->reason() == Reason::CertificateRevoked) {
            objection = Objection{*verdict, link.certificate};
            break;
        }
        if (verdict && !objection) {
            objection = Objection{*verdict, std::nullopt};
        }
    }
    co_return objection;
}

RevocationChecker::Link RevocationChecker::ask_about(const Certificate& certificate,
                                                     const certs::Certificates& authorities) {
    const auto& issuer = authorities.front();
    Link link{certificate};
    const auto ask = [&](const std::string& source, const StatusCache::Question& question) {
        const auto key = certificate.fingerprint() + fingerprints_of(authorities) + source;
        link.questions.emplace_back(source, statuses_.recall_or_ask(key, question));
    };
    for (const auto& url : certs::ocsp_urls(certificate)) {
        ask("the OCSP responder " + url,
            [=, this] { return ask_responder(url, certificate, issuer); });
    }
    for (const auto& url : certs::crl_urls(certificate)) {
        ask("the CRL " + url, [=, this] { return ask_list(url, certificate, authorities); });
    }
    return link;
}

Task<std::optional<Error>> RevocationChecker::conclude(const Link& link, Instant deadline,
                                                       const Trace& trace) {
    const auto& certificate = link.certificate;
    auto known = revoked_.find(certificate.fingerprint()).value_or(std::nullopt);
    bool good = false;
    std::string silence = "It names no source that is reached by HTTP.";
    for (const auto& [source, pending] : link.questions) {
        const auto revocation = co_await hear(pending, deadline);
        if (revocation.status == RevocationStatus::Status::Revoked) {
            revoked_.put(certificate.fingerprint(), Revoked{source, revocation.issued});
            co_return revoked(certificate, source);
        }
        if (revocation.status == RevocationStatus::Status::Good) {
            good = true;
            // A newer good answer from the same source means that a hold was lifted
            // (RFC 5280 5.3.1).
            if (known && known->source == source && known->issued < revocation.issued) {
                known.reset();
                revoked_.put(certificate.fingerprint(), std::nullopt);
            }
            trace.add("revocation", Result::Passed, "{} is not revoked, says {}",
                      certificate.label(), source);
        } else {
            silence = fmt::format("Nothing is learnt from {}. {}", source, revocation.why);
            trace.add("revocation", Result::Noted, "{}", silence);
        }
    }

    if (known) {
        co_return revoked(certificate, known->source);
    }
    if (good) {
        co_return std::nullopt;
    }
    if (link.questions.empty()) {
        log::warning("The status of {} is unknown. {}", certificate.label(), silence);
    }
    if (policy_ == certs::Revocation::Soft) {
        trace.add("revocation", Result::Noted,
                  "{} passes with its status unknown, as trust.revocation is soft",
                  certificate.label());
        co_return std::nullopt;
    }
    const Error unknown(Reason::RevocationUnknown,
                        "It is not known whether {} is revoked, and trust.revocation is hard. Try "
                        "again later, or ask its CA. {}",
                        certificate.label(), silence);
    co_return unknown;
}

Task<RevocationStatus> RevocationChecker::hear(const StatusCache::Pending& pending,
                                               Instant deadline) {
    const auto given_up_at = pending.asked + timeout;
    const auto revocation =
        co_await pending.answer.wait_until(clock_, std::min(deadline, given_up_at));
    // A caller's short deadline must not turn an unfinished check into a passed one.
    if (!revocation && deadline < given_up_at) {
        throw Error(Reason::PeerUnavailable, "The check for revocation has not finished yet.");
    }
    co_return revocation.value_or(RevocationStatus::unknown("It is slow to answer."));
}

std::optional<Instant> RevocationChecker::expiry_of(const RevocationStatus& revocation) const {
    const auto left = std::min(revocation.until - clock_.now(), longest_memory);
    return left > Duration::zero() ? std::optional(clock_.instant() + left) : std::nullopt;
}

Task<RevocationChecker::StatusCache::Answer> RevocationChecker::ask_responder(
    std::string url, Certificate certificate, Certificate issuer) {
    const Download request{url, max_ocsp_bytes, "application/ocsp-request",
                           certs::write_ocsp_request(certificate, issuer)};
    StatusCache::Answer answer;
    try {
        const auto response = co_await web_.fetch(request);
        answer.value = certs::read_ocsp_response(response, certificate, issuer, clock_.now());
    } catch (const Error& error) {
        answer.value = RevocationStatus::unknown(error.detail());
    }
    if (answer.value.status == RevocationStatus::Status::Unknown) {
        log::warning("The OCSP responder {} gives no status for {}. {}", url, certificate.label(),
                     answer.value.why);
    }
    answer.expires = expiry_of(answer.value);
    co_return answer;
}

Task<RevocationChecker::StatusCache::Answer> RevocationChecker::ask_list(
    std::string url, Certificate certificate, certs::Certificates authorities) {
    const auto list = list_at(url, authorities);
    StatusCache::Answer answer;
    auto& revocation = answer.value;
    try {
        const auto crl = co_await list.answer.wait();
        revocation = crl.status_of(certificate, clock_.now());
        const auto deltas = crl.delta_urls();
        for (auto delta = deltas.begin();
             delta != deltas.end() && revocation.status != RevocationStatus::Status::Revoked;
             ++delta) {
            const auto pending = list_at(*delta, authorities);
            const auto changes = co_await pending.answer.wait();
            const auto newer = changes.status_of(certificate, clock_.now());
            revocation = newer.status == RevocationStatus::Status::Revoked ? newer : revocation;
            revocation.until = std::min(
                revocation.until, changes.update_times().next_update.value_or(revocation.until));
        }
    } catch (const Error& error) {
        // A current base CRL still counts when its delta CRL is unavailable, but that answer is
        // cached only like a failure.
        revocation =
            revocation.status == RevocationStatus::Status::Good
                ? RevocationStatus{.status = revocation.status, .issued = revocation.issued}
                : RevocationStatus::unknown(error.detail());
    }
    if (revocation.status == RevocationStatus::Status::Unknown) {
        log::warning("The CRL {} gives no status for {}. {}", url, certificate.label(),
                     revocation.why);
    }
    answer.expires = expiry_of(revocation);
    // A status is not cached for longer than the CRL that it came from.
    if (answer.expires) {
        answer.expires = std::min(*answer.expires, list.asked + longest_memory);
    }
    co_return answer;
}

RevocationChecker::Crls::Pending RevocationChecker::list_at(
    const std::string& url, const certs::Certificates& authorities) {
    const Crls::Question question = [=, this] { return download_list(url, authorities); };
    return crls_.recall_or_ask(fingerprints_of(authorities) + url, question);
}

Task<RevocationChecker::Crls::Answer> RevocationChecker::download_list(
    std::string url, certs::Certificates authorities) {
    const Download request{std::move(url), max_crl_bytes};
    const auto bytes = co_await web_.fetch(request);
    Crls::Answer answer{certs::Crl(bytes, std::move(authorities))};
    answer.expires = expiry_of(
        answer.value.update_times().apply_to(RevocationStatus::Status::Good, clock_.now()));
    co_return answer;
}

}  // namespace hisp::core
