#pragma once

#include "hisp/client/web_client.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/records.h"
#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::client {

/// Returns `own`, followed by the options that say how to log in at a broker.
std::vector<cli::Parameter> with_broker_options(std::vector<cli::Parameter> own);

/// Sends one request to the broker that the call's URL names, and returns the element in the
/// answer's Body, which is empty if there is none. Throws on a fault. If there is a data directory,
/// `transfer` is put into its audit trail.
xml::Element call_broker(const cli::Call& call, soap::Message request, core::Transfer transfer);

}  // namespace hisp::client
