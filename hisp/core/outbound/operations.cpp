#include "hisp/core/outbound/operations.h"

#include "base/ids.h"
#include "hisp/core/outbound/layout.h"

namespace hisp::core {
namespace {

constexpr std::size_t operation_id_length = 8 + 32;

std::string day_of(Time time) {
    return fmt::format("{:08x}",
                       std::chrono::floor<std::chrono::days>(time).time_since_epoch().count());
}

}  // namespace

std::string new_operation_id(Time now) {
    return day_of(now) + unguessable_id();
}

void insert_operation(store::Writer& writer, const std::string& id, Time now) {
    auto old = layout::operations.range();
    old.until = old.from + day_of(now - keep_operations_for);
    std::vector<std::string> stale;
    int looked_at = 0;
    layout::operations.scan(writer, old, store::Order::Ascending,
                            [&](std::string_view key, const Operation& operation) {
                                if (operation.finished) {
                                    stale.emplace_back(key);
                                }
                                return ++looked_at < 4 ? store::Scan::Continue : store::Scan::Stop;
                            });
    for (const auto& key : stale) {
        layout::operations.erase(writer, key);
    }
    layout::operations.put(writer, id, {});
}

void finish_operation(store::Writer& writer, const std::string& id,
                      const std::optional<Error>& failure) {
    Operation operation{.finished = true};
    if (failure) {
        operation.failure = failure->reason();
        operation.peer_status = failure->peer_status();
    }
    layout::operations.put(writer, id, operation);
}

std::optional<Operation> find_operation(store::Reader& reader, std::string_view id) {
    return id.size() == operation_id_length ? layout::operations.get(reader, id) : std::nullopt;
}

}  // namespace hisp::core
