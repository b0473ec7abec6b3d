#pragma once

#include <map>

#include "hisp/formats/xdm/zip_archive.h"
#include "hisp/formats/xds/item.h"

/// IHE XDM (ITI-32) as it is found in real mail: under any top folder and in any case.
namespace hisp::xdm {

bool is_xdm(const ZipArchive& archive);

/// By the index of the file. A file that no readable metadata describes has none.
std::map<std::uint64_t, xds::Item> xdm_documents(const ZipArchive& archive);

}  // namespace hisp::xdm
