#pragma once

#include "certs/certificate.h"
#include "store/store.h"

namespace hisp::core {

constexpr std::chrono::days expiry_notice{30};

/// A sentence if `certificate`, which is `what`, has expired or soon will.
std::optional<std::string> expiry_warning(const certs::Certificate& certificate,
                                          std::string_view what, std::string_view remedy, Time now);

/// For our Direct certificates with their issuers, and for all anchors.
std::vector<std::string> expiry_warnings(store::Reader& reader, Time now);

}  // namespace hisp::core
