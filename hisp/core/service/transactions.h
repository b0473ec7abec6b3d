#pragma once

#include <functional>
#include <type_traits>

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/audit/events.h"
#include "hisp/core/audit/records.h"
#include "hisp/core/records/snapshot.h"

namespace hisp::core {

/// Runs several steps of the core in one transaction. A step is a function of this folder that
/// takes a Snapshot or a Change. `steps` may run more than once, so it must have no effect beyond
/// its result.
class Transactions {
public:
    Transactions(store::Store& store, Clock& clock) : store_(store), clock_(clock) {}

    template <class Steps, class Result = std::invoke_result_t<Steps, Snapshot>>
    Result read(const Steps& steps) {
        hisp::detail::TaskValue<Result> result;
        run_read([&](Snapshot snapshot) { keep_result(steps, snapshot, result); });
        return result.take();
    }

    /// Runs `steps` in a write transaction in the name of `actor`. It completes once the changes
    /// and their audit records are on disk.
    template <class Steps, class Result = std::invoke_result_t<Steps, const Change&>>
    Task<Result> write(const Actor& actor, Steps steps) {
        hisp::detail::TaskValue<Result> result;
        const std::function<void(const Change&)> erased = [&](const Change& change) {
            keep_result(steps, change, result);
        };
        co_await run_write(actor, erased);
        co_return result.take();
    }

    /// Commits one audit record and nothing else.
    Task<> note(const Actor& actor, const Event& event, const AuditRecord& record);

private:
    void run_read(const std::function<void(Snapshot)>& steps);
    Task<> run_write(const Actor& actor, const std::function<void(const Change&)>& steps);

    template <class Result>
    static void keep_result(const auto& steps, const auto& access,
                            hisp::detail::TaskValue<Result>& result) {
        if constexpr (std::is_void_v<Result>) {
            steps(access);
        } else {
            result.return_value(steps(access));
        }
    }

    store::Store& store_;
    Clock& clock_;
};

}  // namespace hisp::core
