#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "certs/identity.h"

/// Certificates and keys as PEM, DER, PKCS#7 or PKCS#12, told apart by content.
namespace hisp::certs {

struct KeyMaterial {
    Certificates certificates;
    std::optional<PrivateKey> key;
};

/// Refuses a file that holds neither.
KeyMaterial read_key_material(const std::filesystem::path& file, const std::string& password = {});

/// The same for an upload. `name` is for errors.
KeyMaterial parse_key_material(std::string name, std::string_view bytes,
                               const std::string& password);

/// From a stranger: DER, PEM or PKCS#7, and never a key. Empty for anything else.
Certificates parse_certificates(std::string_view bytes);

/// At least one.
Certificates read_certificates(const std::filesystem::path& file);

/// The certificate that the key belongs to, with its issuers from the same file. `key_file` is
/// empty when the key is in `certificate_file`.
Identity read_identity(const std::filesystem::path& certificate_file,
                       const std::filesystem::path& key_file, const std::string& password = {});

}  // namespace hisp::certs
