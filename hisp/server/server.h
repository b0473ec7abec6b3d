#pragma once

#include <functional>

#include "hisp/config/installation.h"

namespace hisp::server {

/// Serves until SIGTERM or SIGINT. It opens the data directory itself, because signals have to be
/// held back before the store starts its threads.
void run(const std::function<config::Installation()>& open);

}  // namespace hisp::server
