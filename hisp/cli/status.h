#pragma once

#include "hisp/client/rest_client.h"
#include "hisp/core/mailstore/records.h"
#include "mdn/delivery.h"

namespace hisp::cli {

/// Sets a status as the recipient, and says on standard error if the sender's HISP has yet to hear.
void put_state(client::RestClient& client, const core::MessageName& name, mdn::State state,
               const std::string& reason = {});

}  // namespace hisp::cli
