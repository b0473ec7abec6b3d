#include "base/crypto.h"

#include <array>

#include <openssl/core_names.h>
#include <openssl/crypto.h>
#include <openssl/evp.h>
#include <openssl/rand.h>

#include "base/openssl.h"

namespace hisp {
namespace {

constexpr std::size_t sha256_size = 32;

// The algorithm is cached, because OpenSSL 3 takes longer to fetch it than to hash a record.
const EVP_MD* sha256_algorithm() {
    static const Handle<EVP_MD, EVP_MD_free> algorithm(EVP_MD_fetch(nullptr, "SHA256", nullptr));
    return algorithm.get();
}

Handle<EVP_MAC_CTX, EVP_MAC_CTX_free> make_hmac_state() {
    const Handle<EVP_MAC, EVP_MAC_free> algorithm(EVP_MAC_fetch(nullptr, "HMAC", nullptr));
    Handle<EVP_MAC_CTX, EVP_MAC_CTX_free> state(algorithm ? EVP_MAC_CTX_new(algorithm.get())
                                                          : nullptr);
    std::string digest = "SHA256";
    const std::array parameters{
        OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, digest.data(), 0),
        OSSL_PARAM_construct_end()};
    ensure(state && EVP_MAC_CTX_set_params(state.get(), parameters.data()) == 1, "setting up HMAC");
    return state;
}

}  // namespace

std::string random_bytes(std::size_t count) {
    std::string bytes(count, '\0');
    ensure(RAND_bytes(as_writable_bytes(bytes), static_cast<int>(count)) == 1,
           "drawing randomness");
    return bytes;
}

std::string sha256(std::string_view bytes) {
    std::string digest(sha256_size, '\0');
    ensure(EVP_Digest(bytes.data(), bytes.size(), as_writable_bytes(digest), nullptr,
                      sha256_algorithm(), nullptr) == 1,
           "SHA-256");
    return digest;
}

std::string hmac_sha256(std::string_view key, std::string_view bytes) {
    std::string digest(sha256_size, '\0');
    thread_local const auto state = make_hmac_state();
    // The store uses the same key for every value, and a null key makes OpenSSL reuse the last.
    thread_local std::string last_key;
    const bool is_same = equals_in_constant_time(key, last_key);
    last_key = key;
    ensure(!key.empty() &&
               EVP_MAC_init(state.get(), is_same ? nullptr : as_bytes(key),
                            is_same ? 0 : key.size(), nullptr) == 1 &&
               EVP_MAC_update(state.get(), as_bytes(bytes), bytes.size()) == 1 &&
               EVP_MAC_final(state.get(), as_writable_bytes(digest), nullptr, digest.size()) == 1,
           "HMAC");
    return digest;
}

std::string hmac_sha1(std::string_view key, std::string_view bytes) {
    std::string digest(20, '\0');
    ensure(EVP_Q_mac(nullptr, "HMAC", nullptr, "SHA1", nullptr, key.data(), key.size(),
                     as_bytes(bytes), bytes.size(), as_writable_bytes(digest), digest.size(),
                     nullptr) != nullptr,
           "HMAC");
    return digest;
}

bool equals_in_constant_time(std::string_view left, std::string_view right) {
    return left.size() == right.size() &&
           CRYPTO_memcmp(left.data(), right.data(), left.size()) == 0;
}

}  // namespace hisp
