#pragma once

#include "hisp/client/web_client.h"
#include "hisp/config/installation.h"
#include "hisp/core/audit/records.h"
#include "hisp/doors/dsub/vocabulary.h"

namespace hisp::client {

/// `own`, followed by the options that say how to log in at a broker.
std::vector<cli::Parameter> with_broker_options(std::vector<cli::Parameter> own);

/// Sends one request to the broker that the call's URL names, and throws its fault. Where there is
/// a data directory, `transfer` is put into its audit trail. Empty if the answer has no body.
xml::Element call_broker(const cli::Call& call, soap::Message request, core::Transfer transfer);

}  // namespace hisp::client
