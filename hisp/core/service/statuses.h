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
    /// Names the operation while the sender's HISP has not answered.
    std::optional<std::string> pending;
};

/// The recipient's word on a message, from the recipient or from their HISP.
class Statuses {
public:
    /// What these use cases work with.
    struct Rooms {
        store::Store& store;
        Clock& clock;
        const Settings& settings;
        Trust& trust;
        Queue& queue;
    };

    explicit Statuses(const Rooms& rooms) : rooms_(rooms) {}

    /// Sets a status for the recipient or a delegate. The state here changes first, and stays changed
    /// even if the sender's HISP then refuses, which is thrown.
    Task<StatusUpdate> set(const Caller& caller, const MessageName& name, const mdn::Notice& notice, WaitMode wait_mode);
    /// Sets a status from a plain or sealed MDN.
    Task<StatusUpdate> put_report(const Caller& caller, const MessageName& name, std::string bytes, WaitMode wait_mode);

    /// Tells what has become of an update that was left pending. Its id is a secret, so anybody may ask.
    std::optional<Operation> pending_update(std::string_view id);

private:
    Rooms rooms_;
};

}  // namespace hisp::core
