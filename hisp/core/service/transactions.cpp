#include "hisp/core/service/transactions.h"

#include "store/store.h"

namespace hisp::core {

void Transactions::run_read(const std::function<void(Snapshot)>& steps) {
    store_.read(steps);
}

Task<> Transactions::run_write(const Actor& actor,
                               const std::function<void(const Change&)>& steps) {
    co_await store_.write([&](store::Writer& writer) { steps({writer, actor, clock_.now()}); });
}

Task<> Transactions::note(const Actor& actor, const Event& event, const AuditRecord& record) {
    co_await write(actor, [&](const Change& change) { change.note(event, record); });
}

}  // namespace hisp::core
