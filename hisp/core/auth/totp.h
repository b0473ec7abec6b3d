#pragma once

#include <optional>
#include <string>

#include "base/time.h"

/// Time-based one-time passwords (RFC 6238) as authenticator apps make them: SHA-1, 6 digits, 30 s.
namespace hisp::core {

/// Returns a new secret in base32, which is how a secret is shown and stored.
std::string new_totp_secret();

/// Returns the time step for which `code` is right, if that is the current step or one next to it.
std::optional<std::uint64_t> totp_step_of(std::string_view code, std::string_view secret, Time now);

}  // namespace hisp::core
