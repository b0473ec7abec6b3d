#pragma once

#include <string>
#include <string_view>

namespace hisp {

std::string random_bytes(std::size_t count);
std::string sha256(std::string_view bytes);
std::string hmac_sha256(std::string_view key, std::string_view bytes);
/// Computes HMAC-SHA-1, which is to be used for one-time passwords only.
std::string hmac_sha1(std::string_view key, std::string_view bytes);
bool equals_in_constant_time(std::string_view left, std::string_view right);

}  // namespace hisp
