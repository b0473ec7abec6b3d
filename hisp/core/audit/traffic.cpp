#include "hisp/core/audit/traffic.h"

#include "hisp/core/audit/layout.h"
#include "hisp/core/records/table.h"

namespace hisp::core {
namespace {

std::string traffic_key(Traffic kind, Time time) {
    return key_of(traffic_names.of(kind), sortable(time));
}

}  // namespace

void count_traffic(const Change& change, Traffic kind) {
    layout::traffic.add(change.writer,
                        traffic_key(kind, std::chrono::floor<std::chrono::hours>(change.now)), 1);
}

std::uint64_t traffic_between(store::Reader& reader, Traffic kind, Time from, Time until) {
    return layout::traffic.sum(reader, traffic_key(kind, from), traffic_key(kind, until));
}

}  // namespace hisp::core
