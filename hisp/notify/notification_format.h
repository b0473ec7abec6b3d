#pragma once
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"

namespace hisp::notify {

/// The format in which a door writes the notifications of its subscriptions.
class NotificationFormat {
public:
    virtual ~NotificationFormat() = default;

    /// Returns the URL that names this server as the source of the subscription's notifications.
    virtual std::string source(const Subscription& subscription) const = 0;

    virtual Representation write(const Notification& notification) const = 0;
};

/// The format for subscriptions without a channel, whose notifications may end up in a mailbox.
class MailableFormat : public NotificationFormat {
public:
    virtual xds::Announcement announcement_of(const Notification& notification) const = 0;
};

}  // namespace hisp::notify
