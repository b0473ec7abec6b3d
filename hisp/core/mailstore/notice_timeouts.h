#pragma once

#include "base/clock.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Messages for which another HISP owes a notification. The waits are on disk, and are measured in
/// **listening time**: a stored clock that runs only while a server could take a notification.
namespace hisp::core {

/// From now on, unless the message has come as far as its sender asked.
void await_notice(const Change& change, const Message& message);

/// Runs that clock, and fails each message that is still unconfirmed when its wait is over. Only
/// one server of a store may do so at a time.
class NoticeTimer {
public:
    /// A longer time between two looks means that the server was frozen, or had no store.
    static constexpr Duration longest_look = std::chrono::seconds(2);

    NoticeTimer(store::Store& store, const Clock& clock, Duration timeout)
        : store_(store), clock_(clock), timeout_(timeout) {}

    Task<> look();

private:
    store::Store& store_;
    const Clock& clock_;
    Duration timeout_;
    std::optional<Instant> last_look_;
    /// Listening time that is not stored yet.
    Duration unstored_{};
};

}  // namespace hisp::core
