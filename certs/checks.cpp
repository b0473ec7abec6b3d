#include "certs/checks.h"

#include <openssl/evp.h>
#include <openssl/x509v3.h>

namespace hisp::certs {

std::optional<Error> check_dates(const Certificate& certificate, Time now) {
    if (now > certificate.not_after()) {
        return Error(Reason::CertificateExpired,
                     "The certificate {} expired on {}. Its holder has to renew it.",
                     certificate.label(), format_date(certificate.not_after()))
            .with_validity_boundary(certificate.not_after());
    }
    if (now < certificate.not_before()) {
        return Error(Reason::CertificateNotYetValid,
                     "The certificate {} is not valid before {}. Wait, or check this machine's "
                     "clock.",
                     certificate.label(), format_rfc3339(certificate.not_before()))
            .with_validity_boundary(certificate.not_before());
    }
    return std::nullopt;
}

bool permits_mail(const Certificate& certificate) {
    return (X509_get_extended_key_usage(certificate.get()) & (XKU_SMIME | XKU_ANYEKU)) != 0;
}

std::optional<Error> check_use(const Certificate& certificate, Use use) {
    // RFC 5750 4.4.2. OpenSSL reports every bit for a certificate without the extension.
    const auto usage = X509_get_key_usage(certificate.get());
    const bool is_rsa = EVP_PKEY_get_base_id(X509_get0_pubkey(certificate.get())) == EVP_PKEY_RSA;
    const bool permitted = use == Use::Signing
                               ? (usage & (KU_DIGITAL_SIGNATURE | KU_NON_REPUDIATION)) != 0
                               : (usage & KU_KEY_ENCIPHERMENT) != 0 && is_rsa;
    if (permitted && permits_mail(certificate)) {
        return std::nullopt;
    }
    return Error(Reason::WrongUsage,
                 "The certificate {} may not be used for {} mail. Its holder needs one with {} "
                 "and, if it lists purposes, emailProtection.",
                 certificate.label(), use == Use::Signing ? "signing" : "encrypting",
                 use == Use::Signing ? "digitalSignature" : "an RSA key, keyEncipherment");
}

std::optional<Error> check_key_strength(const Certificate& certificate, Strength strength) {
    const EVP_PKEY* key = X509_get0_pubkey(certificate.get());
    const int kind = EVP_PKEY_get_base_id(key);
    const int bits = EVP_PKEY_get_bits(key);
    const int fewest_bits = strength == Strength::Legacy ? 1024 : 2048;
    const bool strong = kind == EVP_PKEY_RSA || kind == EVP_PKEY_RSA_PSS
                            ? bits >= fewest_bits
                            : EVP_PKEY_get_security_bits(key) >= 112;
    if (strong) {
        return std::nullopt;
    }
    return Error(
        Reason::WeakAlgorithm,
        "The certificate {} has a key of only {} bits. Its holder needs RSA-2048 or better.",
        certificate.label(), bits);
}

bool is_strong_digest(int digest, Strength strength) {
    return digest == NID_sha256 || digest == NID_sha384 || digest == NID_sha512 ||
           (digest == NID_sha1 && strength == Strength::Legacy);
}

}  // namespace hisp::certs
