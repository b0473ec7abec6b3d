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
    /// Never overwrites.
    void save(const std::filesystem::path& file) const;

    /// AES-256-GCM. The result only decrypts with the same `context`.
    std::string encrypt(std::string_view context, std::string_view plain) const;
    /// Empty for another key, another context or altered bytes.
    std::optional<std::string> decrypt(std::string_view context, std::string_view encrypted) const;

    /// A secret for use outside the store, as text.
    std::string passphrase_for(std::string_view purpose) const;

private:
    explicit MasterKey(std::string bytes) : bytes_(std::move(bytes)) {}

    std::string bytes_;
};

}  // namespace hisp::store
