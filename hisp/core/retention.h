#pragma once

#include "hisp/core/audit.h"

namespace hisp::core {

/// Empty keeps the domain's messages for ever.
void set_retention(const Change& change, const Domain& domain, std::optional<Duration> retention);

/// How often it is worth looking for old messages; empty if no domain has a retention.
std::optional<Duration> retention_interval(store::Reader& reader);

/// The addresses of domains with a retention that have messages, also where the user is removed.
std::vector<Address> addresses_under_retention(store::Reader& reader);

bool has_old_messages(store::Reader& reader, const Address& address, Time now);

/// One batch. A message that is still being delivered stays. False if there was none to discard.
bool discard_old_messages(const Change& change, const Address& address);

}  // namespace hisp::core
