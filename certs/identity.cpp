#include "certs/identity.h"

#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/pem.h>

#include "base/openssl.h"

namespace hisp::certs {

PrivateKey::PrivateKey(EVP_PKEY* key) : handle_(key, EVP_PKEY_free) {
    ensure(key != nullptr, "making a key");
}

PrivateKey PrivateKey::generate_rsa_2048() {
    return PrivateKey(EVP_PKEY_Q_keygen(nullptr, nullptr, "RSA", std::size_t{2048}));
}

PrivateKey PrivateKey::generate_p256() {
    return PrivateKey(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"));
}

std::optional<PrivateKey> PrivateKey::from_der(std::string_view der) {
    const auto* next = as_bytes(der);
    EVP_PKEY* key = d2i_AutoPrivateKey(nullptr, &next, static_cast<long>(der.size()));
    ERR_clear_error();
    return key != nullptr ? std::optional(PrivateKey(key)) : std::nullopt;
}

std::string PrivateKey::der() const {
    const Handle<PKCS8_PRIV_KEY_INFO, PKCS8_PRIV_KEY_INFO_free> info(EVP_PKEY2PKCS8(get()));
    ensure(info != nullptr, "writing a key");
    return to_der(info.get(), i2d_PKCS8_PRIV_KEY_INFO);
}

std::string PrivateKey::encrypted_pem(std::string_view passphrase) const {
    const auto out = writing_bio();
    ensure(
        PEM_write_bio_PKCS8PrivateKey(out.get(), get(), EVP_aes_256_cbc(), passphrase.data(),
                                      static_cast<int>(passphrase.size()), nullptr, nullptr) == 1,
        "writing a key");
    return std::string(contents(out));
}

bool PrivateKey::belongs_to(const Certificate& certificate) const {
    const bool matches = X509_check_private_key(certificate.get(), get()) == 1;
    ERR_clear_error();
    return matches;
}

}  // namespace hisp::certs
