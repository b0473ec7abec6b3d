#include "hisp/formats/xdm/zip_archive.h"

#include <algorithm>

#include <zip.h>

#include "base/error.h"
#include "base/openssl.h"
#include "base/unicode.h"

namespace hisp::xdm {
namespace {

Error unreadable() {
    return {Reason::MalformedMessage,
            "The zip file is damaged or has a password. Download it, or ask the sender."};
}

Error too_large() {
    return {Reason::ArchiveTooLarge,
            "The zip file is over the limit of {} files, {} MiB for one or {} MiB in all, so it is "
            "not unpacked here. It can still be downloaded.",
            ZipArchive::max_entries, ZipArchive::max_file_bytes >> 20U,
            ZipArchive::max_total_bytes >> 20U};
}

zip_t* open_in_memory(std::string_view bytes) {
    Handle<zip_source_t, zip_source_free> source(
        zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr));
    zip_t* archive = source ? zip_open_from_source(source.get(), ZIP_RDONLY, nullptr) : nullptr;
    if (archive == nullptr) {
        throw unreadable();
    }
    std::ignore = source.release();  // The archive owns it now.
    return archive;
}

std::optional<std::string> unpack(zip_t* archive, std::uint64_t index, std::size_t at_most) {
    const Handle<zip_file_t, zip_fclose> file(zip_fopen_index(archive, index, 0));
    std::string bytes(at_most, '\0');
    const auto count = file ? zip_fread(file.get(), bytes.data(), bytes.size()) : -1;
    bytes.resize(static_cast<std::size_t>(std::max<zip_int64_t>(count, 0)));
    // The checksum is compared by the read that finds the end.
    char beyond = 0;
    const bool intact =
        count >= 0 && (bytes.size() == at_most || zip_fread(file.get(), &beyond, 1) == 0);
    return intact ? std::optional(std::move(bytes)) : std::nullopt;
}

}  // namespace

ZipArchive::ZipArchive(std::string_view bytes) : archive_(open_in_memory(bytes), zip_discard) {
    const auto count = static_cast<std::uint64_t>(zip_get_num_entries(archive_.get(), 0));
    std::uint64_t total = 0;
    for (std::uint64_t index = 0; index < count; ++index) {
        zip_stat_t facts{};
        if (zip_stat_index(archive_.get(), index, 0, &facts) != 0) {
            throw unreadable();
        }
        total += std::min(facts.size, max_total_bytes);
        if (count > max_entries || facts.size > max_file_bytes || total > max_total_bytes) {
            throw too_large();
        }
        auto path = to_utf8(facts.name);
        std::ranges::replace(path, '\\', '/');
        if (!path.ends_with('/')) {
            files_.push_back({index, std::move(path), facts.size});
        }
    }
}

std::string ZipArchive::read(const File& file) const {
    auto bytes = unpack(archive_.get(), file.index, file.size + 1);
    if (!bytes || bytes->size() != file.size) {
        throw unreadable();
    }
    return std::move(*bytes);
}

std::string ZipArchive::read_start(const File& file, std::size_t size) const {
    return unpack(archive_.get(), file.index, std::min<std::size_t>(size, file.size)).value_or("");
}

}  // namespace hisp::xdm
