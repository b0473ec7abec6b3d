#pragma once

#include "hisp/core/audit/change.h"
#include "hisp/core/queue/job_handler.h"
#include "hisp/core/queue/outcome.h"
#include "hisp/core/queue/records.h"
#include "hisp/core/records/snapshot.h"
#include "hisp/core/service/services.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/notification_format.h"

namespace hisp::notify {

/// Delivers notifications to consumers, checking at each attempt that the owner may
/// still have them.
class Dispatcher final : public core::JobHandler {
public:
    Dispatcher(store::Store& store, core::Services& services, CallbackClient& callbacks)
        : store_(store), services_(services), callbacks_(callbacks) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    bool counts_attempts(core::Snapshot snapshot, const core::Job& job) override;
    core::JobSubject subject_of(core::Snapshot snapshot, const core::Job& job) override;

private:
    friend class Broker;

    Task<> send_plainly(const Notification& notification);
    Task<> send_on_channel(const Notification& notification, std::uint64_t attempt);
    void give_to_owner(const core::Change& change, const Notification& notification,
                       const Error& failure);

    store::Store& store_;
    core::Services& services_;
    CallbackClient& callbacks_;
    const MailableFormat* plain_ = nullptr;
    const NotificationFormat* for_channels_ = nullptr;
};

}  // namespace hisp::notify
