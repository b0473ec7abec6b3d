#include "store/store.h"

#include "base/error.h"

namespace hisp::store {

Task<> Store::commit(const std::function<void(Writer&)>& transaction) {
    try {
        co_await run_write(transaction);
    } catch (const Error& error) {
        disk_failures_ += error.reason() == Reason::StoreFull ? 1 : 0;
        throw;
    }
}

}  // namespace hisp::store
