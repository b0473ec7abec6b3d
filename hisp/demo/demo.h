#pragma once

#include "hisp/command_line/command.h"

namespace hisp::demo {

/// Starts two HISPs on loopback, and has them exchange a referral and its receipt.
void run(const cli::Call& call);

}  // namespace hisp::demo
