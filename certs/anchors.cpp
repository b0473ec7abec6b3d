#include "certs/anchors.h"

#include <algorithm>

#include <openssl/err.h>
#include <openssl/x509_vfy.h>

#include "base/bounded_cache.h"
#include "certs/stack.h"

namespace hisp::certs {
namespace {

constexpr std::size_t max_intermediates = 5;

// A stranger chooses the intermediates, so these limits bound the search among them.
constexpr int max_search_steps = 200;
constexpr std::size_t max_paths = 16;

Error untrusted(const Certificate& certificate, int code) {
    return {Reason::CertificateUntrusted,
            "The certificate {}, issued by {}, does not chain to an anchor for this direction "
            "({}). If you trust that issuer, add it with `hisp anchor add`.",
            certificate.label(), certificate.issuer(), X509_verify_cert_error_string(code)};
}

/// Finds the chains that lead to an anchor by their names and key identifiers. OpenSSL would follow
/// only the first issuer that it meets (RFC 4158 2.4).
class PathFinder {
public:
    PathFinder(const Certificates& anchors, const Certificates& intermediates)
        : anchors_(anchors), intermediates_(intermediates) {}

    std::vector<Certificates> find_from(const Certificate& certificate) && {
        if (includes(anchors_, certificate)) {
            return {{certificate}};
        }
        Certificates path{certificate};
        extend(path);
        return std::move(found_);
    }

private:
    void extend(Certificates& path) {
        const auto top = path.back();
        for (const auto& anchor : anchors_) {
            if (found_.size() < max_paths && anchor.seems_to_have_issued(top)) {
                found_.emplace_back(path).push_back(anchor);
            }
        }
        for (const auto& issuer : intermediates_) {
            if (path.size() <= max_intermediates && steps_ < max_search_steps &&
                !issuer.is_self_signed() && issuer.seems_to_have_issued(top) &&
                !includes(path, issuer) && !includes(anchors_, issuer)) {
                ++steps_;
                path.push_back(issuer);
                extend(path);
                path.pop_back();
            }
        }
    }

    const Certificates& anchors_;
    const Certificates& intermediates_;
    std::vector<Certificates> found_;
    int steps_ = 0;
};

/// Validates exactly this chain (RFC 5280 6.1), with anyPolicy as the initial policy set.
std::optional<Error> check_by_openssl(const Certificates& path, Time now) {
    const auto anchor = store_of({path.back()});
    const auto hints = to_stack(path);
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> context(X509_STORE_CTX_new());
    ensure(context &&
               X509_STORE_CTX_init(context.get(), anchor.get(), path.front().get(),
                                   path.size() > 1 ? hints.get() : nullptr) == 1 &&
               X509_VERIFY_PARAM_add0_policy(X509_STORE_CTX_get0_param(context.get()),
                                             OBJ_nid2obj(NID_any_policy)) == 1,
           "starting path validation");
    X509_STORE_CTX_set_flags(context.get(), X509_V_FLAG_POLICY_CHECK);
    X509_STORE_CTX_set_time(context.get(), 0, to_time_t(now));
    const bool valid = X509_verify_cert(context.get()) == 1;
    ERR_clear_error();
    if (!valid) {
        const int code = X509_STORE_CTX_get_error(context.get());
        for (const auto& link : path) {
            if (auto refusal = check_dates(link, now)) {
                return refusal;
            }
        }
        return untrusted(path.front(), code);
    }
    // OpenSSL may have built a shorter chain, in which case it has not validated this one.
    if (from_stack(X509_STORE_CTX_get0_chain(context.get())) != path) {
        return untrusted(path.front(), X509_V_ERR_PATH_LOOP);
    }
    return std::nullopt;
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

// An anchor is trusted because it was chosen, so its own signature and purposes are not checked.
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

struct AnchorSet::State {
    struct Remembered {
        std::vector<Certificates> paths;
        /// Between `from` and `until`, no certificate that was examined becomes valid or expires.
        Time from = Time::min();
        Time until = Time::max();

        void narrow_to(const Certificate& certificate, Time now) {
            for (const auto moment : {certificate.not_before(), certificate.not_after()}) {
                moment <= now ? from = std::max(from, moment) : until = std::min(until, moment);
            }
        }
    };

    explicit State(Certificates chosen) : anchors(std::move(chosen)) {}

    const Certificates anchors;
    /// The validated paths. The cache belongs to this set, so no entry survives a
    /// change of anchors.
    BoundedCache<Remembered> valid_paths{512};
};

AnchorSet::AnchorSet(const Certificates& anchors) : state_(std::make_shared<State>(anchors)) {}

Verdict AnchorSet::validate(const Certificate& certificate, const Certificates& intermediates,
                            Time now, Strength strength) const {
    auto question = (strength == Strength::Legacy ? "legacy " : "") + certificate.fingerprint();
    Certificates hints;
    for (const auto& intermediate : intermediates) {
        if (!includes(hints, intermediate)) {
            hints.push_back(intermediate);
            question += intermediate.fingerprint();
        }
    }
    // The cache key covers every input of path validation except the time.
    if (auto known = state_->valid_paths.find(question);
        known && known->from <= now && now < known->until) {
        return {.paths = std::move(known->paths)};
    }

    State::Remembered result;
    auto closest = untrusted(certificate, X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY);
    for (auto& path : PathFinder(state_->anchors, hints).find_from(certificate)) {
        for (const auto& link : path) {
            result.narrow_to(link, now);
        }
        auto refusal = check_by_openssl(path, now);
        refusal = refusal ? refusal : check_path(path, strength);
        if (refusal) {
            closest = *refusal;
        } else {
            result.paths.push_back(std::move(path));
        }
    }
    if (result.paths.empty()) {
        return {.refusal = closest};
    }
    state_->valid_paths.put(question, result);
    return {.paths = std::move(result.paths)};
}

}  // namespace hisp::certs
