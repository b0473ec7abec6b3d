#include "store/store.h"

#include "base/error.h"
#include "base/executor.h"
#include "base/log.h"

namespace hisp::store {

// This throws instead of aborting, so that a mistake costs one request and not the server.
void Store::assert_off_the_event_loop() {
    if (!Executor::may_block_this_thread()) {
        log::error("Assertion failed: the store is used on the event loop.");
        throw std::logic_error("the store is used on the event loop");
    }
}

Task<> Store::commit(const std::function<void(Writer&)>& transaction) {
    assert_off_the_event_loop();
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
