#include "crypto_floor.h"

#include <array>

#include "base/crypto.h"

namespace hisp::bench {

CryptoFloor::CryptoFloor(std::size_t size)
    : message_(random_bytes(size)),
      encrypted_(size + 64, '\0'),
      encoded_(2 * size, '\0'),
      decrypted_(encrypted_) {}

CryptoFloor::KeyContext CryptoFloor::context_for(int (*start)(EVP_PKEY_CTX*)) const {
    KeyContext context(EVP_PKEY_CTX_new(key_.get(), nullptr));
    ensure(context && start(context.get()) == 1, "preparing RSA");
    return context;
}

void CryptoFloor::run_rsa() {
    std::array<unsigned char, 256> block{};
    std::array<unsigned char, 256> recovered{};
    auto size = block.size();
    ensure(EVP_PKEY_sign(signing_.get(), block.data(), &size, as_bytes(hash_), hash_.size()) == 1 &&
               EVP_PKEY_verify(verifying_.get(), block.data(), size, as_bytes(hash_),
                               hash_.size()) == 1 &&
               EVP_PKEY_encrypt(encrypting_.get(), block.data(), &size, as_bytes(hash_),
                                hash_.size()) == 1 &&
               EVP_PKEY_decrypt(decrypting_.get(), recovered.data(), &size, block.data(),
                                block.size()) == 1,
           "RSA");
}

int CryptoFloor::run_cipher(int encrypts, const std::string& in, int size, std::string& out) {
    auto* state = cipher_state_.get();
    int most = 0;
    int rest = 0;
    ensure(EVP_CipherInit_ex2(state, cipher_.get(), as_bytes(hash_), as_bytes(hash_), encrypts,
                              nullptr) == 1 &&
               EVP_CipherUpdate(state, as_writable_bytes(out), &most, as_bytes(in), size) == 1 &&
               EVP_CipherFinal_ex(state, as_writable_bytes(out) + most, &rest) == 1,
           "AES");
    return most + rest;
}

void CryptoFloor::run() {
    const auto hash = [&](const std::string& bytes) {
        ensure(EVP_Digest(bytes.data(), message_.size(), as_writable_bytes(hash_), nullptr,
                          digest_.get(), nullptr) == 1,
               "SHA-256");
    };
    hash(message_);
    run_rsa();
    const int size = run_cipher(1, message_, static_cast<int>(message_.size()), encrypted_);
    const int digits = EVP_EncodeBlock(as_writable_bytes(encoded_), as_bytes(encrypted_), size);
    ensure(EVP_DecodeBlock(as_writable_bytes(encrypted_), as_bytes(encoded_), digits) >= size,
           "base64");
    run_cipher(0, encrypted_, size, decrypted_);
    hash(decrypted_);
}

}  // namespace hisp::bench
