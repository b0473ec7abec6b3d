#include "hisp/formats/xdm/xdm.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "base/unicode.h"
#include "hisp/formats/ebrim/metadata.h"
#include "hisp/formats/ebrim/registry_objects.h"
#include "hisp/formats/xds/item.h"

namespace hisp::xdm {
namespace {

using File = ZipArchive::File;

/// The limit on the metadata of all submission sets together.
constexpr std::uint64_t max_metadata_bytes = std::uint64_t{16} << 20U;
constexpr std::string_view metadata_name = "metadata.xml";

/// The most files named metadata.xml outside the standard's folders that are examined.
constexpr int max_stray_metadata = 16;

bool is_in_standard_place(const std::string& path) {
    const auto segments = split(path, '/');
    return segments.size() >= 3 && segments.back() == metadata_name &&
           segments[segments.size() - 3] == "ihe_xdm";
}

/// Lists the metadata files. ITI-32 puts them in folders such as IHE_XDM/SUBSET01. Elsewhere the
/// content decides, because spreadsheets use the same file name.
std::vector<File> metadata_files(const ZipArchive& archive) {
    std::vector<File> found;
    int strays = 0;
    for (const auto& file : archive.files()) {
        const auto path = to_lower(file.path);
        if (is_in_standard_place(path) ||
            (path.ends_with(metadata_name) && ++strays <= max_stray_metadata &&
             contains(decode_text_file(archive.read_start(file, 8192)), "ebxml-regrep"))) {
            found.push_back(file);
        }
    }
    return found;
}

std::string_view last_segment(std::string_view path) {
    return path.substr(path.rfind('/') + 1);
}

/// Collects the objects of every RegistryObjectList. Early XDM media use ebRIM 2.1, which is the
/// same as 3.0 as far as we read it.
void gather_entries(xml::Element& element, std::vector<xml::Element>& entries) {
    if (element.namespace_uri == "urn:oasis:names:tc:ebxml-regrep:rim:xsd:2.1") {
        element.namespace_uri = ebrim::rim.uri;
    }
    for (auto& child : element.children) {
        gather_entries(child, entries);
    }
    if (element.name.ends_with("RegistryObjectList")) {
        std::ranges::move(ebrim::whole_objects(element), std::back_inserter(entries));
    }
}

/// Finds an entry's file by its URI slot or, without one, by a name that is the entry's id. It
/// looks beside the metadata first, and elsewhere only if just one file can be meant.
const File* file_of(const ZipArchive& archive, const std::string& folder, std::string uri,
                    std::string_view id) {
    std::ranges::replace(uri, '\\', '/');
    const auto has_the_name = [&](std::string_view path) {
        const auto name = last_segment(path);
        return uri.empty() ? equals_ignoring_case(name.substr(0, name.rfind('.')),
                                                  id.substr(id.rfind(':') + 1))
                           : equals_ignoring_case(name, last_segment(uri));
    };
    std::vector<const File*> named;
    for (const auto& file : archive.files()) {
        if (has_the_name(file.path)) {
            named.push_back(&file);
        }
    }
    for (const auto* file : named) {
        if (equals_ignoring_case(file->path, folder + uri)) {
            return file;
        }
    }
    for (const auto* file : named) {
        if (equals_ignoring_case(file->path, folder + std::string(last_segment(file->path))) ||
            equals_ignoring_case(file->path, uri)) {
            return file;
        }
    }
    return named.size() == 1 ? named.front() : nullptr;
}

void describe_subset(const ZipArchive& archive, const File& metadata,
                     std::map<std::uint64_t, xds::Item>& documents) {
    const auto folder = metadata.path.substr(0, metadata.path.rfind('/') + 1);
    auto root = xml::parse(archive.read(metadata));
    std::vector<xml::Element> entries;
    gather_entries(root, entries);
    entries.resize(std::min(entries.size(), ZipArchive::max_entries));
    for (const auto& entry : entries) {
        const auto written = ebrim::slot_value(entry, "URI");
        const auto* file = file_of(archive, folder, percent_decode(written).value_or(written),
                                   entry.attribute("id"));
        if (entry.name == "ExtrinsicObject" && file != nullptr) {
            documents.emplace(file->index, ebrim::read_item(entry));
        }
    }
}

}  // namespace

bool is_xdm(const ZipArchive& archive) {
    return !metadata_files(archive).empty();
}

std::map<std::uint64_t, xds::Item> xdm_documents(const ZipArchive& archive) {
    std::map<std::uint64_t, xds::Item> documents;
    std::uint64_t read = 0;
    for (const auto& file : metadata_files(archive)) {
        read += file.size;
        try {
            if (read <= max_metadata_bytes) {
                describe_subset(archive, file, documents);
            }
        } catch (const Error&) {
            // The files of an unreadable submission set are still listed, by their names.
        }
    }
    return documents;
}

}  // namespace hisp::xdm
