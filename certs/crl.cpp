#include "certs/crl.h"

#include <algorithm>

#include <openssl/err.h>
#include <openssl/pem.h>

#include "base/error.h"
#include "certs/checks.h"
#include "certs/stack.h"
#include "certs/urls.h"

namespace hisp::certs {
namespace {

using CrlStack = STACK_OF(X509_CRL);

void free_crl_stack_only(CrlStack* stack) {
    sk_X509_CRL_free(stack);
}

X509_CRL* parse_crl(std::string_view bytes) {
    X509_CRL* crl = d2i_X509_CRL_bio(reading_bio(bytes).get(), nullptr);
    if (crl == nullptr) {
        // An empty password is passed, so that OpenSSL never prompts for one.
        std::string password;
        crl = PEM_read_bio_X509_CRL(reading_bio(bytes).get(), nullptr, nullptr, password.data());
    }
    ERR_clear_error();
    return crl;
}

bool is_signed_by(X509_CRL* crl, const Certificate& issuer) {
    int digest = NID_undef;
    OBJ_find_sigid_algs(X509_CRL_get_signature_nid(crl), &digest, nullptr);
    // SHA-1 will do, because a forger has no say in what a CA puts on its list.
    const bool valid = (digest == NID_undef || is_strong_digest(digest, Strength::Legacy)) &&
                       X509_CRL_verify(crl, X509_get0_pubkey(issuer.get())) == 1;
    ERR_clear_error();
    return valid;
}

}  // namespace

Crl::Crl(std::string_view bytes, Certificates authorities)
    : authorities_(std::move(authorities)), handle_(parse_crl(bytes), X509_CRL_free) {
    const auto this_update =
        handle_ ? read_time(X509_CRL_get0_lastUpdate(handle_.get())) : std::nullopt;
    if (!this_update) {
        throw Error(Reason::RevocationUnknown, "It is not a CRL.");
    }
    if (std::ranges::none_of(authorities_, [&](const Certificate& authority) {
            return is_signed_by(handle_.get(), authority);
        })) {
        throw Error(Reason::RevocationUnknown, "It has no valid signature of {}.",
                    authorities_.front().subject());
    }
    update_times_ = {*this_update, read_time(X509_CRL_get0_nextUpdate(handle_.get()))};
    // The first look-up sorts the entries, which must happen before threads share the list.
    X509_CRL_get0_by_cert(handle_.get(), nullptr, authorities_.front().get());
}

std::vector<std::string> Crl::delta_urls() const {
    return delta_crl_urls(handle_.get());
}

RevocationStatus Crl::status_of(const Certificate& certificate, Time now) const {
    // A listed certificate is revoked, whatever the CRL's scope and extensions; those limit only
    // what absence proves. OpenSSL returns 2 for an entry that lifts a hold (RFC 5280 5.3.1).
    if (X509_REVOKED* entry = nullptr;
        X509_CRL_get0_by_cert(handle_.get(), &entry, certificate.get()) == 1) {
        return update_times_.apply_to(RevocationStatus::Status::Revoked, now);
    }
    // OpenSSL knows the rules on scope, key usage and critical extensions.
    const auto anchors = store_of({authorities_.back()});
    const auto hints = to_stack(authorities_);
    const Handle<CrlStack, free_crl_stack_only> crls(sk_X509_CRL_new_null());
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> context(X509_STORE_CTX_new());
    ensure(
        crls && sk_X509_CRL_push(crls.get(), handle_.get()) == 1 && context &&
            X509_STORE_CTX_init(context.get(), anchors.get(), certificate.get(), hints.get()) == 1,
        "starting a revocation check");
    X509_STORE_CTX_set0_crls(context.get(), crls.get());
    X509_STORE_CTX_set_flags(context.get(), X509_V_FLAG_CRL_CHECK |
                                                X509_V_FLAG_EXTENDED_CRL_SUPPORT |
                                                X509_V_FLAG_NO_CHECK_TIME);
    const bool good = X509_verify_cert(context.get()) == 1;
    const int code = X509_STORE_CTX_get_error(context.get());
    ERR_clear_error();
    if (!good) {
        return RevocationStatus::unknown(fmt::format("It does not cover this certificate ({}).",
                                                     X509_verify_cert_error_string(code)));
    }
    // OpenSSL would take a delta CRL (RFC 5280 5.2.4) for a complete one.
    if (X509_CRL_get_ext_by_NID(handle_.get(), NID_delta_crl, -1) >= 0) {
        return RevocationStatus::unknown("It lists only changes.");
    }
    return update_times_.apply_to(RevocationStatus::Status::Good, now);
}

}  // namespace hisp::certs
