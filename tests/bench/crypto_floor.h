#pragma once

#include <string>

#include <openssl/evp.h>

#include "base/openssl.h"
#include "certs/identity.h"

namespace hisp::bench {

/// The cryptography that one message cannot do without. Contexts and buffers are made once.
class CryptoFloor {
public:
    explicit CryptoFloor(std::size_t size);

    void run();

private:
    using KeyContext = Handle<EVP_PKEY_CTX, EVP_PKEY_CTX_free>;

    KeyContext context_for(int (*start)(EVP_PKEY_CTX*)) const;
    void run_rsa();
    int run_cipher(int encrypts, const std::string& in, int size, std::string& out);

    certs::PrivateKey key_ = certs::PrivateKey::generate_rsa_2048();
    KeyContext signing_ = context_for(EVP_PKEY_sign_init);
    KeyContext verifying_ = context_for(EVP_PKEY_verify_init);
    KeyContext encrypting_ = context_for(EVP_PKEY_encrypt_init);
    KeyContext decrypting_ = context_for(EVP_PKEY_decrypt_init);
    Handle<EVP_MD, EVP_MD_free> digest_{EVP_MD_fetch(nullptr, "SHA256", nullptr)};
    Handle<EVP_CIPHER, EVP_CIPHER_free> cipher_{EVP_CIPHER_fetch(nullptr, "AES-256-CBC", nullptr)};
    Handle<EVP_CIPHER_CTX, EVP_CIPHER_CTX_free> cipher_state_{EVP_CIPHER_CTX_new()};
    std::string message_;
    std::string encrypted_;
    std::string encoded_;
    std::string decrypted_;
    std::string hash_ = std::string(32, '\0');
};

}  // namespace hisp::bench
