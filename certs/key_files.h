#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

#include "certs/identity.h"

/// Readers of certificates and keys in PEM, DER, PKCS#7 or PKCS#12, told apart by their content.
namespace hisp::certs {

struct KeyMaterial {
    Certificates certificates;
    std::optional<PrivateKey> key;
};

/// Reads the certificates and the private key in `file`. Refuses a file that holds neither.
KeyMaterial read_key_material(const std::filesystem::path& file, const std::string& password = {});

/// Parses the certificates and the private key in an upload, which errors call `name`. Refuses one
/// that holds neither.
KeyMaterial parse_key_material(std::string name, std::string_view bytes,
                               const std::string& password);

/// Parses untrusted certificates in DER, PEM or PKCS#7, and never reads a key. Returns an empty
/// list for any other input.
Certificates parse_certificates(std::string_view bytes);

/// Reads the certificates in `file`. Throws if there is none.
Certificates read_certificates(const std::filesystem::path& file);

/// Reads a private key, the certificate that it belongs to, and that certificate's issuers from the
/// same file. `key_file` is empty if the key is in `certificate_file`.
Identity read_identity(const std::filesystem::path& certificate_file,
                       const std::filesystem::path& key_file, const std::string& password = {});

}  // namespace hisp::certs
