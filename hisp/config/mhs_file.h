#pragma once

#include <functional>

#include "hisp/config/installation.h"
#include "hisp/doors/mhs/contract.h"

namespace hisp::config {

/// Loads the parties and contracts from the file that mhs.directory names, or none
/// while MHS is off.
mhs::LocalDirectory load_mhs_local_directory(const Installation& installation);

/// Lists the file that mhs.directory names and the certificate files that it names in turn, with
/// their paths as written. The list is empty while MHS is off.
std::vector<std::filesystem::path> mhs_files(
    const Config& config, const std::filesystem::path& directory,
    const std::function<void(const Error&)>& if_unreadable);

}  // namespace hisp::config
