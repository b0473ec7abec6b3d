#include "hisp/core/auth/passwords.h"

#include <fmt/core.h>
#include <openssl/evp.h>

#include "base/crypto.h"
#include "base/openssl.h"
#include "base/text.h"

namespace hisp::core {
namespace {

constexpr std::uint64_t current_cost = 15;
constexpr std::uint64_t highest_cost = 20;

std::string hash_with(std::string_view password, std::uint64_t cost, std::string_view salt) {
    constexpr std::uint64_t block_size = 8;
    constexpr std::uint64_t max_memory = std::uint64_t{2} << 30U;
    std::string hash(32, '\0');
    ensure(cost <= highest_cost &&
               EVP_PBE_scrypt(password.data(), password.size(), as_bytes(salt), salt.size(),
                              std::uint64_t{1} << cost, block_size, 1, max_memory,
                              as_writable_bytes(hash), hash.size()) == 1,
           "hashing a password");
    return fmt::format("scrypt${}${}${}", cost, salt, to_hex(hash));
}

}  // namespace

std::string hash_password(std::string_view password) {
    return hash_with(password, current_cost, to_hex(random_bytes(16)));
}

bool verify_password(std::string_view password, std::string_view stored) {
    const auto [cost, rest] = cut(cut(stored, '$').second, '$');
    const auto computed =
        hash_with(password, parse_unsigned(cost).value_or(current_cost), cut(rest, '$').first);
    return equals_in_constant_time(computed, stored);
}

}  // namespace hisp::core
