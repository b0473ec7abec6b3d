#pragma once

#include "base/clock.h"
#include "base/task.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/outbound/records.h"
#include "hisp/core/records/settings.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/wait_mode.h"

namespace hisp::core {

class Queue;
struct Trust;

struct StatusUpdate {
    Message message;
    /// The id of the pending operation, if the sender's HISP has not answered yet.
    std::optional<std::string> pending;
};

/// The use cases that set a message's status, for its recipient or the recipient's HISP.
class Statuses {
public:
    /// The parts of the core that these use cases need.
    struct Rooms {
        store::Store& store;
        Clock& clock;
        const Settings& settings;
        Trust& trust;
        Queue& queue;
    };

    explicit Statuses(const Rooms& rooms) : rooms_(rooms) {}

    /// Sets a status for the recipient or a delegate. The state here changes first, and stays
    /// changed even if the sender's HISP then refuses it; that refusal is thrown.
    Task<StatusUpdate> set(const Caller& caller, const MessageName& name, const mdn::Notice& notice,
                           WaitMode wait_mode);
    /// Sets a status from a plain or sealed MDN.
    Task<StatusUpdate> put_report(const Caller& caller, const MessageName& name, std::string bytes,
                                  WaitMode wait_mode);

    /// Returns what has become of a pending status update. Its id is a secret, so anybody may ask.
    std::optional<Operation> pending_update(std::string_view id);

private:
    Rooms rooms_;
};

}  // namespace hisp::core
