#include "base/crypto.h"

#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/hmac.h>
#include <openssl/rand.h>

#include "base/openssl.h"

namespace hisp {
namespace {

constexpr std::size_t sha256_size = 32;

}  // namespace

std::string random_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    ensure(RAND_bytes(as_writable_bytes(bytes), static_cast<int>(count)) == 1,
           "drawing randomness");
    return bytes;
}

std::string sha256(std::string_view bytes) {
    std::string digest(sha256_size, '\0');
    ensure(EVP_Digest(bytes.data(), bytes.size(), as_writable_bytes(digest), nullptr, EVP_sha256(),
                      nullptr) == 1,
           "SHA-256");
    return digest;
}

std::string hmac_sha256(std::string_view key, std::string_view bytes) {
    std::string digest(sha256_size, '\0');
    ensure(HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()), as_bytes(bytes),
                bytes.size(), as_writable_bytes(digest), nullptr) != nullptr,
           "HMAC");
    return digest;
}

bool equals_in_constant_time(std::string_view left, std::string_view right) {
    return left.size() == right.size() &&
           CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

}  // namespace hisp
