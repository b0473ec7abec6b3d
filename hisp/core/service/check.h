#pragma once

#include "hisp/core/service/core.h"

namespace hisp::core {

/// The name of a step that is only there if the chain of the signer is incomplete.
constexpr std::string_view own_chain_step = "own chain";

/// Takes the steps of a send up to sealing, and sends nothing. `from` can write to `to` unless the
/// last step has failed.
Task<std::vector<CheckStep>> check_path(Core& core, const Address& from, const Address& to);

}  // namespace hisp::core
