#include "hisp/core/auth/totp.h"

#include <fmt/format.h>

#include "base/crypto.h"
#include "base/text.h"

namespace hisp::core {
namespace {

constexpr std::string_view alphabet = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";  // RFC 4648 6
/// The length of a secret in base32 digits, which makes 160 bits (RFC 4226 4).
constexpr std::size_t secret_length = 32;

std::string from_base32(std::string_view text) {
    std::string bytes;
    unsigned bits = 0;
    unsigned count = 0;
    for (const char c : text) {
        bits = (bits << 5U) | static_cast<unsigned>(alphabet.find(c));
        if (count += 5; count >= 8) {
            count -= 8;
            bytes += static_cast<char>(bits >> count);
        }
    }
    return bytes;
}

// Computes the HOTP value for one time step (RFC 4226 5.3).
std::string code_for(std::string_view key, std::uint64_t step) {
    std::string counter;
    for (unsigned shift = 64; shift > 0; shift -= 8) {
        counter += static_cast<char>(step >> (shift - 8));
    }
    const auto mac = hmac_sha1(key, counter);
    const auto word =
        parse_unsigned(to_hex(mac.substr(static_cast<unsigned char>(mac.back()) % 16U, 4)), 16);
    return fmt::format("{:06}", (word.value() & 0x7FFFFFFFU) % 1'000'000);
}

}  // namespace

std::string new_totp_secret() {
    auto secret = random_bytes(secret_length);
    for (char& c : secret) {
        c = alphabet[static_cast<unsigned char>(c) % alphabet.size()];
    }
    return secret;
}

std::optional<std::uint64_t> totp_step_of(std::string_view code, std::string_view secret,
                                          Time now) {
    if (secret.size() != secret_length ||
        secret.find_first_not_of(alphabet) != std::string_view::npos) {
        return std::nullopt;
    }
    std::string digits(code);
    std::erase_if(digits, is_space);
    const auto present = static_cast<std::uint64_t>(to_time_t(now)) / 30;
    for (const auto step : {present + 1, present, present - 1}) {
        if (equals_in_constant_time(code_for(from_base32(secret), step), digits)) {
            return step;
        }
    }
    return std::nullopt;
}

}  // namespace hisp::core
