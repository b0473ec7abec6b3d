#pragma once

#include "hisp/cli/installation.h"
#include "hisp/mhs/contract.h"

namespace hisp::cli {

/// The file that mhs.directory names. Empty while that door is off.
mhs::Roster load_mhs_roster(const Installation& installation);

}  // namespace hisp::cli
