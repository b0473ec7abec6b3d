#pragma once

#include <string>

namespace hisp {

/// RFC 4122 4.4
std::string random_uuid();

/// 20 hexadecimal digits that sort by the time they were made, strictly so within a process.
std::string next_serial();
constexpr std::size_t serial_length = 20;

/// 128 random bits in hexadecimal, for names that must not be guessed.
std::string unguessable_id();

}  // namespace hisp
