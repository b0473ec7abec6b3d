#pragma once

#include "base/clock.h"
#include "hisp/core/audit/change.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/records/snapshot.h"

/// Messages for which another HISP owes a notification. The waits are on disk, and are measured in
/// **listening time**: a stored clock that runs only while a server could take a notification.
namespace hisp::core {

/// Starts the wait for a notification, unless the message has reached the state that its sender
/// asked for.
void await_notice(const Change& change, const Message& message);

/// Advances the listening time, and fails each message that is still unconfirmed when its wait is
/// over. Only one server of a cluster may do so at a time.
class NoticeTimer {
public:
    /// A longer gap between two calls of look() means that the server was frozen, or had no store.
    static constexpr Duration longest_look = std::chrono::seconds(2);

    NoticeTimer(store::Store& store, const Clock& clock, Duration timeout)
        : store_(store), clock_(clock), timeout_(timeout) {}

    Task<> run_once();

private:
    store::Store& store_;
    const Clock& clock_;
    Duration timeout_;
    std::optional<Instant> last_look_;
    /// Listening time that is not stored yet.
    Duration unstored_{};
};

}  // namespace hisp::core
