#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "certs/certificate.h"

namespace hisp::certs {

/// An immutable private key. Copies share it, also between threads.
class PrivateKey {
public:
    /// Takes ownership of `key`, which must not be null.
    explicit PrivateKey(EVP_PKEY* key);
    static PrivateKey generate_rsa_2048();
    static PrivateKey generate_p256();
    static std::optional<PrivateKey> from_der(std::string_view der);

    EVP_PKEY* get() const { return handle_.get(); }
    /// Returns the key as unencrypted PKCS#8 in DER.
    std::string der() const;
    std::string encrypted_pem(std::string_view passphrase) const;

    bool belongs_to(const Certificate& certificate) const;

private:
    std::shared_ptr<EVP_PKEY> handle_;
};

/// One of our certificates with its key.
struct Identity {
    Certificate certificate;
    PrivateKey key;
    /// The issuers of the certificate, nearest first.
    Certificates chain;
};

using Identities = std::vector<Identity>;

}  // namespace hisp::certs
