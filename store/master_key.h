#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace hisp::store {

/// The 256-bit key under which everything at rest is encrypted.
class MasterKey {
public:
    static MasterKey generate();
    static MasterKey load(const std::filesystem::path& file);
    /// Writes the key to a new file that only its owner can read. It never overwrites.
    void save(const std::filesystem::path& file) const;

    /// Encrypts `plain` with AES-256-GCM. The result only decrypts with the same `context`.
    std::string encrypt(std::string_view context, std::string_view plain) const;
    /// Decrypts the result of encrypt(). Returns nothing for another key, another context or
    /// altered bytes.
    std::optional<std::string> decrypt(std::string_view context, std::string_view encrypted) const;

    /// Derives a secret for `purpose` as text, for use outside the store.
    std::string passphrase_for(std::string_view purpose) const;

private:
    explicit MasterKey(std::string bytes) : bytes_(std::move(bytes)) {}

    std::string bytes_;
};

}  // namespace hisp::store
