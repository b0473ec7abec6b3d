#include "hisp/web/xdm.h"

#include <algorithm>

#include "base/error.h"
#include "base/text.h"
#include "hisp/ebrim/metadata.h"
#include "hisp/ebrim/registry_objects.h"

namespace hisp::web {
namespace {

using File = ZipArchive::File;

/// Of all submission sets together.
constexpr std::uint64_t max_metadata_bytes = std::uint64_t{16} << 20U;
constexpr std::string_view metadata_name = "metadata.xml";

bool is_metadata(const File& file) {
    const auto path = to_lower(file.path);
    const auto segments = split(path, '/');
    return segments.size() >= 3 && segments.back() == metadata_name &&
           segments[segments.size() - 3] == "ihe_xdm";
}

/// Media of the first years have ebRIM 2.1, which is the same as far as we read it.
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

/// By its URI slot or, where that is missing, by a name that is the entry's id.
bool is_file_of(const File& file, const std::string& folder, const std::string& uri,
                std::string_view id) {
    if (!starts_with_ignoring_case(file.path, folder)) {
        return false;
    }
    const auto name = std::string_view(file.path).substr(folder.size());
    return uri.empty()
               ? equals_ignoring_case(name.substr(0, name.rfind('.')), id.substr(id.rfind(':') + 1))
               : equals_ignoring_case(name, uri.substr(uri.find_last_of("/\\") + 1)) ||
                     equals_ignoring_case(name, uri);
}

void describe_subset(const ZipArchive& archive, const File& metadata,
                     std::map<std::uint64_t, notify::Item>& documents) {
    const auto folder = metadata.path.substr(0, metadata.path.size() - metadata_name.size());
    auto root = xml::parse(archive.read(metadata));
    std::vector<xml::Element> entries;
    gather_entries(root, entries);
    entries.resize(std::min(entries.size(), ZipArchive::max_entries));
    for (const auto& entry : entries) {
        const auto written = ebrim::slot_value(entry, "URI");
        const auto uri = percent_decode(written).value_or(written);
        const auto file = std::ranges::find_if(archive.files(), [&](const File& candidate) {
            return is_file_of(candidate, folder, uri, entry.attribute("id"));
        });
        if (entry.name == "ExtrinsicObject" && file != archive.files().end()) {
            documents.emplace(file->index, ebrim::read_item(entry));
        }
    }
}

}  // namespace

bool is_xdm(const ZipArchive& archive) {
    return std::ranges::any_of(archive.files(), is_metadata);
}

std::map<std::uint64_t, notify::Item> xdm_documents(const ZipArchive& archive) {
    std::map<std::uint64_t, notify::Item> documents;
    std::uint64_t read = 0;
    for (const auto& file : archive.files()) {
        read += is_metadata(file) ? file.size : 0;
        try {
            if (is_metadata(file) && read <= max_metadata_bytes) {
                describe_subset(archive, file, documents);
            }
        } catch (const Error&) {
            // Its files are still listed, by their names.
        }
    }
    return documents;
}

}  // namespace hisp::web
