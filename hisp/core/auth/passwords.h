#pragma once

#include <string>
#include <string_view>

/// Each takes about a tenth of a second and 32 MiB.
namespace hisp::core {

/// `scrypt$log2(N)$salt$hash` (RFC 7914 with r = 8 and p = 1).
std::string hash_password(std::string_view password);

/// Takes as long for an empty `stored` hash, which matches nothing.
bool verify_password(std::string_view password, std::string_view stored);

}  // namespace hisp::core
