#pragma once

#include <string>
#include <string_view>

/// Password hashing. Each call takes about a tenth of a second and 32 MiB.
namespace hisp::core {

/// Hashes a password into the form `scrypt$log2(N)$salt$hash` (RFC 7914 with r = 8 and p = 1).
std::string hash_password(std::string_view password);

/// Checks a password against its hash. An empty `stored` matches nothing, but takes just as long.
bool verify_password(std::string_view password, std::string_view stored);

}  // namespace hisp::core
