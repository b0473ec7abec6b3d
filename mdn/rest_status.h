#pragma once

#include "mdn/report.h"
#include "mdn/writing.h"

/// The MDN as the REST draft uses it, where `dispatched` means "not yet at the destination".
namespace hisp::mdn {

Notice rest_notice(const Outcome& outcome);

std::string write_rest_status(const Original& original, const Delivery& delivery, Time written);

}  // namespace hisp::mdn
