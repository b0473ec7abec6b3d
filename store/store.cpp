#include "store/store.h"

#include "base/error.h"

namespace hisp::store {

Task<> Store::commit(const std::function<void(Writer&)>& transaction) {
    try {
        co_await run_write(transaction);
    } catch (const Error& error) {
        if (error.reason() == Reason::StoreFull || error.reason() == Reason::StoreUnavailable) {
            ++write_failures_;
        }
        throw;
    }
}

void Store::announce(const std::vector<std::string>& signals) const {
    if (signal_listener_) {
        for (const auto& name : signals) {
            signal_listener_(name);
        }
    }
}

}  // namespace hisp::store
