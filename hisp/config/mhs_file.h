#pragma once

#include <functional>

#include "hisp/config/installation.h"
#include "hisp/doors/mhs/contract.h"

namespace hisp::config {

/// The file that mhs.directory names. Empty while that door is off.
mhs::LocalDirectory load_mhs_local_directory(const Installation& installation);

/// That file and those that it names, as they are written. None while the door is off.
std::vector<std::filesystem::path> mhs_files(
    const Config& config, const std::filesystem::path& directory,
    const std::function<void(const Error&)>& if_unreadable);

}  // namespace hisp::config
