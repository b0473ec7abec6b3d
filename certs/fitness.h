#pragma once

#include <optional>

#include "base/error.h"
#include "certs/certificate.h"

/// What one certificate shows by itself. Each check gives the reason for a refusal, or nothing.
namespace hisp::certs {

enum class Use { Signing, Encryption };

/// `Legacy` also lets SHA-1, 3DES and RSA-1024 through. It applies to receiving only.
enum class Strength { Current, Legacy };

std::optional<Error> check_dates(const Certificate& certificate, Time now);

/// By keyUsage, extendedKeyUsage and the kind of key.
std::optional<Error> check_use(const Certificate& certificate, Use use);

/// Whether extendedKeyUsage, if there is one, covers mail (RFC 5750 4.4.4).
bool permits_mail(const Certificate& certificate);

std::optional<Error> check_key_strength(const Certificate& certificate, Strength strength);

/// `digest` is one of OpenSSL's NIDs.
bool is_strong_digest(int digest, Strength strength);

}  // namespace hisp::certs
