#pragma once

#include <map>

#include "hisp/formats/xdm/zip_archive.h"
#include "hisp/formats/xds/item.h"

/// Whether a zip is an IHE XDM package (ITI-32) as found in real mail: under any top folder, and
/// with names in upper or lower case.
namespace hisp::xdm {

bool is_xdm(const ZipArchive& archive);

/// Returns the metadata of each document, by the index of its file. A file that no readable
/// metadata describes is left out.
std::map<std::uint64_t, xds::Item> xdm_documents(const ZipArchive& archive);

}  // namespace hisp::xdm
