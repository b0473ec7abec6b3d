#pragma once

#include "hisp/core/service/core.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"

namespace hisp::notify {

/// How a door words the notifications of its subscriptions.
class NotificationFormat {
public:
    virtual ~NotificationFormat() = default;

    /// Where this server can be named as their source.
    virtual std::string source(const Subscription& subscription) const = 0;

    virtual Representation write(const Notification& notification) const = 0;
};

/// For subscriptions without a channel, whose notifications may end up in a mailbox.
class MailableFormat : public NotificationFormat {
public:
    virtual Announcement announcement_of(const Notification& notification) const = 0;
};

/// Carries notifications to consumers, asking anew at each attempt whether the owner may have them.
class Dispatcher final : public core::JobHandler {
public:
    Dispatcher(core::Core& core, CallbackClient& callbacks, const MailableFormat& plain,
               const NotificationFormat& for_channels)
        : core_(core), callbacks_(callbacks), plain_(plain), for_channels_(for_channels) {}

    Task<core::Handover> attempt(const core::Job& job) override;
    void conclude(const core::Change& change, const core::Job& job,
                  const core::Outcome& outcome) override;
    bool counts_attempts(store::Reader& reader, const core::Job& job) override;
    core::JobSubject subject_of(store::Reader& reader, const core::Job& job) override;

private:
    Task<> send_plainly(const Notification& notification);
    Task<> send_on_channel(const Notification& notification, std::uint64_t attempt);
    void give_to_owner(const core::Change& change, const Notification& notification,
                       const Error& failure);

    core::Core& core_;
    CallbackClient& callbacks_;
    const MailableFormat& plain_;
    const NotificationFormat& for_channels_;
};

}  // namespace hisp::notify
