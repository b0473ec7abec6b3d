#pragma once

#include <optional>

#include "base/error.h"
#include "certs/certificate.h"

/// Checks of a single certificate, without its chain. Each returns a refusal, or nothing.
namespace hisp::certs {

enum class Use { Signing, Encryption };

/// Which algorithms are accepted. `Legacy` adds SHA-1, 3DES and RSA-1024, for receiving only.
enum class Strength { Current, Legacy };

std::optional<Error> check_dates(const Certificate& certificate, Time now);

/// Checks that keyUsage, extendedKeyUsage and the type of key permit `use`.
std::optional<Error> check_use(const Certificate& certificate, Use use);

/// Whether extendedKeyUsage, if there is one, covers mail (RFC 5750 4.4.4).
bool permits_mail(const Certificate& certificate);

std::optional<Error> check_key_strength(const Certificate& certificate, Strength strength);

/// Whether `digest`, an OpenSSL NID, is acceptable at `strength`.
bool is_strong_digest(int digest, Strength strength);

}  // namespace hisp::certs
