#include "hisp/core/traffic.h"

#include "hisp/core/layout.h"

namespace hisp::core {
namespace {

std::string key_for(Traffic kind, Time time) {
    return key_of(traffic_names.of(kind), sortable(time));
}

}  // namespace

void count_traffic(const Change& change, Traffic kind) {
    layout::traffic.add(change.writer,
                        key_for(kind, std::chrono::floor<std::chrono::hours>(change.now)), 1);
}

std::uint64_t traffic_between(store::Reader& reader, Traffic kind, Time from, Time until) {
    return layout::traffic.sum(reader, key_for(kind, from), key_for(kind, until));
}

}  // namespace hisp::core
