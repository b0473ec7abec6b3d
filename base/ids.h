#pragma once

#include <string>
#include <string_view>

#include "base/time.h"

namespace hisp {

/// RFC 4122 4.4
std::string random_uuid();

/// 20 hexadecimal digits that sort by the time they were made, strictly so within a process.
std::string next_serial();

/// One that sorts just after `serial`, and is not unique.
std::string serial_after(std::string_view serial);
constexpr std::size_t serial_length = 20;

/// Sorts before every serial of that time or later, and after all earlier ones.
std::string first_serial_at(Time time);

/// 128 random bits in hexadecimal, for names that must not be guessed.
std::string unguessable_id();

}  // namespace hisp
