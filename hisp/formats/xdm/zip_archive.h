#pragma once

#include <memory>
#include <string>
#include <vector>

struct zip;

namespace hisp::xdm {

/// Reads a zip from bytes in memory, which must outlive it. Nothing is unpacked until it is asked
/// for.
class ZipArchive {
public:
    static constexpr std::size_t max_entries = 1000;
    static constexpr std::uint64_t max_file_bytes = std::uint64_t{64} << 20U;
    static constexpr std::uint64_t max_total_bytes = std::uint64_t{256} << 20U;

    struct File {
        std::uint64_t index = 0;
        /// The file's path, with slashes even where the archive has backslashes.
        std::string path;
        std::uint64_t size = 0;
    };

    /// Throws if the bytes are not a zip, or if its directory shows that it is over a limit.
    explicit ZipArchive(std::string_view bytes);

    /// Lists the files of the archive, but not its folders.
    const std::vector<File>& files() const { return files_; }

    /// Unpacks a file. Throws if it is damaged, has a password, or is not of its declared size.
    std::string read(const File& file) const;
    /// Unpacks the first `size` bytes of a file. Returns an empty string if they cannot be read.
    std::string read_start(const File& file, std::size_t size) const;

private:
    std::shared_ptr<zip> archive_;
    std::vector<File> files_;
};

}  // namespace hisp::xdm
