#pragma once

#include "hisp/core/audit/records.h"
#include "hisp/core/auth/caller.h"
#include "hisp/core/mailstore/records.h"
#include "hisp/core/service/services.h"
#include "hisp/core/service/wait_mode.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "mime/content.h"

namespace hisp::notify {

/// A notification on its way into a mailbox.
struct Relayed {
    xds::Announcement announcement;
    Representation original;
    /// The sender's id for the notification, or empty. Repeating an id makes no second message.
    std::string id;
    /// The digest that tells a repeat from another notification with the same id.
    Bytes digest;
    std::optional<core::Transfer> transfer;
};

/// Returns a mail body with the announcement's summary, and the original notification attached.
mime::Content as_content(const xds::Announcement& announcement, Representation original);

/// Sends a notification as a Direct message from the caller. `wait_mode` applies only to the
/// recipient's certificates: another HISP's answer is not waited for.
Task<core::Message> relay(core::Services& services, const core::Caller& caller,
                          const Address& recipient, Relayed relayed, core::WaitMode wait_mode);

}  // namespace hisp::notify
