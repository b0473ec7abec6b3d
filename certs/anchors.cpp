#include "certs/anchors.h"

#include <algorithm>

#include <openssl/err.h>
#include <openssl/x509_vfy.h>

#include "certs/stack.h"

namespace hisp::certs {
namespace {

constexpr int max_intermediates = 5;

Error explain(X509_STORE_CTX* context, const Certificate& certificate, Time now) {
    const int code = X509_STORE_CTX_get_error(context);
    X509* culprit = X509_STORE_CTX_get_current_cert(context);
    if ((code == X509_V_ERR_CERT_HAS_EXPIRED || code == X509_V_ERR_CERT_NOT_YET_VALID) &&
        culprit != nullptr) {
        if (auto refusal = check_dates(Certificate::share(culprit).value_or(certificate), now)) {
            return *refusal;
        }
    }
    return {Reason::CertificateUntrusted,
            "The certificate {}, issued by {}, does not chain to an anchor for this direction "
            "({}). If you trust that issuer, add it with `hisp anchor add`.",
            certificate.label(), certificate.issuer(), X509_verify_cert_error_string(code)};
}

std::optional<Error> check_issuer_signature(const Certificate& certificate, Strength strength) {
    int digest = NID_undef;
    int security_bits = 0;
    const bool known =
        X509_get_signature_info(certificate.get(), &digest, nullptr, &security_bits, nullptr) == 1;
    // EdDSA has no separate digest.
    if (known &&
        (digest == NID_undef ? security_bits >= 128 : is_strong_digest(digest, strength))) {
        return std::nullopt;
    }
    return Error(
        Reason::WeakAlgorithm,
        "The certificate {} is signed with {}. Its holder needs one signed with SHA-256 or better.",
        certificate.label(), OBJ_nid2ln(X509_get_signature_nid(certificate.get())));
}

// An anchor is trusted for being chosen, so neither its own signature nor its purposes count.
std::optional<Error> check_path(const Certificates& path, Strength strength) {
    for (const auto& link : path) {
        if (auto refusal = check_key_strength(link, strength)) {
            return refusal;
        }
        if (&link == &path.back()) {
            break;
        }
        if (auto refusal = check_issuer_signature(link, strength)) {
            return refusal;
        }
        if (!permits_mail(link)) {
            return Error(Reason::WrongUsage,
                         "The certificate {} in the chain is not for mail. The holder needs a "
                         "certificate from a Direct CA.",
                         link.label());
        }
    }
    return std::nullopt;
}

}  // namespace

AnchorSet::AnchorSet(const Certificates& anchors)
    : store_(store_of(anchors)), valid_paths_(std::make_shared<BoundedCache<Certificates>>(512)) {}

Verdict AnchorSet::validate(const Certificate& certificate, const Certificates& intermediates,
                            Time now, Strength strength) const {
    auto question = (strength == Strength::Legacy ? "legacy " : "") + certificate.fingerprint();
    for (const auto& intermediate : intermediates) {
        question += intermediate.fingerprint();
    }
    // Of all that path validation looks at, only the time can have changed.
    if (auto path = valid_paths_->find(question);
        path && std::ranges::all_of(*path, [&](const Certificate& link) {
            return link.not_before() <= now && now < link.not_after();
        })) {
        return {.path = std::move(*path)};
    }
    auto verdict = build_path(certificate, intermediates, now, strength);
    if (verdict.trusted()) {
        valid_paths_->put(question, verdict.path);
    }
    return verdict;
}

Verdict AnchorSet::build_path(const Certificate& certificate, const Certificates& intermediates,
                              Time now, Strength strength) const {
    const auto hints = to_stack(intermediates);
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> context(X509_STORE_CTX_new());
    ensure(context && X509_STORE_CTX_init(context.get(), store_.get(), certificate.get(),
                                          hints.get()) == 1,
           "starting path validation");
    X509_STORE_CTX_set_time(context.get(), 0, to_time_t(now));
    X509_STORE_CTX_set_depth(context.get(), max_intermediates);

    const bool valid = X509_verify_cert(context.get()) == 1;
    ERR_clear_error();
    if (!valid) {
        return {.refusal = explain(context.get(), certificate, now)};
    }
    // Where the certificate is itself an anchor, OpenSSL may list untrusted issuers above it.
    auto path = from_stack(X509_STORE_CTX_get0_chain(context.get()));
    const auto trusted_at =
        static_cast<std::size_t>(X509_STORE_CTX_get_num_untrusted(context.get()));
    if (trusted_at + 1 < path.size()) {
        path.erase(path.begin() + static_cast<std::ptrdiff_t>(trusted_at) + 1, path.end());
    }
    if (auto refusal = check_path(path, strength)) {
        return {.refusal = std::move(refusal)};
    }
    return {.path = std::move(path)};
}

}  // namespace hisp::certs
