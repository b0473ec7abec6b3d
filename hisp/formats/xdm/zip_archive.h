#pragma once

#include <memory>
#include <string>
#include <vector>

struct zip;

namespace hisp::xdm {

/// Reads a zip in memory, which has to outlive it. Nothing is unpacked until it is asked for.
class ZipArchive {
public:
    static constexpr std::size_t max_entries = 1000;
    static constexpr std::uint64_t max_file_bytes = std::uint64_t{64} << 20U;
    static constexpr std::uint64_t max_total_bytes = std::uint64_t{256} << 20U;

    struct File {
        std::uint64_t index = 0;
        /// With slashes, also where the archive has backslashes.
        std::string path;
        std::uint64_t size = 0;
    };

    /// Throws if it is no zip, or says that it is over a limit.
    explicit ZipArchive(std::string_view bytes);

    /// Without the folders.
    const std::vector<File>& files() const { return files_; }

    /// Throws if it is damaged, has a password, or has more in it than it says.
    std::string read(const File& file) const;
    /// Empty where read() would throw.
    std::string read_start(const File& file, std::size_t size) const;

private:
    std::shared_ptr<zip> archive_;
    std::vector<File> files_;
};

}  // namespace hisp::xdm
