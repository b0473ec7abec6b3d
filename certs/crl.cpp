#include "certs/crl.h"

#include <openssl/err.h>
#include <openssl/pem.h>

#include "base/error.h"
#include "certs/fitness.h"
#include "certs/stack.h"

namespace hisp::certs {
namespace {

using CrlStack = STACK_OF(X509_CRL);

void free_crl_stack_only(CrlStack* stack) {
    sk_X509_CRL_free(stack);
}

X509_CRL* parse_crl(std::string_view bytes) {
    X509_CRL* crl = d2i_X509_CRL_bio(reading_bio(bytes).get(), nullptr);
    if (crl == nullptr) {
        // With an empty password, so that OpenSSL never asks for one.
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

Crl::Crl(std::string_view bytes, Certificate issuer)
    : issuer_(std::move(issuer)), handle_(parse_crl(bytes), X509_CRL_free) {
    const auto this_update =
        handle_ ? read_time(X509_CRL_get0_lastUpdate(handle_.get())) : std::nullopt;
    if (!this_update) {
        throw Error(Reason::RevocationUnknown, "It is not a CRL.");
    }
    if (!is_signed_by(handle_.get(), issuer_)) {
        throw Error(Reason::RevocationUnknown, "It has no valid signature of {}.",
                    issuer_.subject());
    }
    currency_ = {*this_update, read_time(X509_CRL_get0_nextUpdate(handle_.get()))};
    // A look-up sorts the entries, which has to be over before threads share them.
    X509_CRL_get0_by_cert(handle_.get(), nullptr, issuer_.get());
}

// OpenSSL knows the rules on scope, key usage and critical extensions.
Standing Crl::standing_of(const Certificate& certificate, Time now) const {
    const auto anchors = store_of({issuer_});
    const Handle<CrlStack, free_crl_stack_only> crls(sk_X509_CRL_new_null());
    const Handle<X509_STORE_CTX, X509_STORE_CTX_free> context(X509_STORE_CTX_new());
    ensure(crls && sk_X509_CRL_push(crls.get(), handle_.get()) == 1 && context &&
               X509_STORE_CTX_init(context.get(), anchors.get(), certificate.get(), nullptr) == 1,
           "starting a revocation check");
    X509_STORE_CTX_set0_crls(context.get(), crls.get());
    X509_STORE_CTX_set_flags(context.get(), X509_V_FLAG_CRL_CHECK | X509_V_FLAG_NO_CHECK_TIME);
    const bool good = X509_verify_cert(context.get()) == 1;
    const int code = X509_STORE_CTX_get_error(context.get());
    ERR_clear_error();
    if (!good && code != X509_V_ERR_CERT_REVOKED) {
        return Standing::unknown(fmt::format("It does not cover this certificate ({}).",
                                             X509_verify_cert_error_string(code)));
    }
    // RFC 5280 5.2.4. OpenSSL would take it for a whole list.
    if (good && X509_CRL_get_ext_by_NID(handle_.get(), NID_delta_crl, -1) >= 0) {
        return Standing::unknown("It lists only changes.");
    }
    return currency_.apply_to(good ? Standing::Status::Good : Standing::Status::Revoked, now);
}

}  // namespace hisp::certs
