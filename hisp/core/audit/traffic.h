#pragma once

#include <map>

#include "hisp/core/audit/change.h"
#include "hisp/core/records/snapshot.h"

/// Counts of messages by the hour, which are stored and so outlast the process. They name nobody.
namespace hisp::core {

enum class Traffic { Sent, Received, Failed, Refused };
inline const Names<Traffic> traffic_names{{Traffic::Sent, "sent"},
                                          {Traffic::Received, "received"},
                                          {Traffic::Failed, "failed"},
                                          {Traffic::Refused, "refused"}};

void count_traffic(const Change& change, Traffic kind);

/// Sums the counts of the hours that begin at or after `from` and before `until`.
std::uint64_t traffic_between(store::Reader& reader, Traffic kind, Time from, Time until);

}  // namespace hisp::core
