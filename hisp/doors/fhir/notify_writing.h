#pragma once

#include <string>

#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"
#include "hisp/notify/notification_format.h"

namespace hisp::fhir {

/// Writes notifications as the Bundles of ITI-112.
class NotifyWriter final : public notify::NotificationFormat {
public:
    /// `server` is the public URL of this server, and must outlive the writer.
    explicit NotifyWriter(const std::string& server) : server_(server) {}

    std::string source(const notify::Subscription& subscription) const override;
    notify::Representation write(const notify::Notification& notification) const override;

private:
    const std::string& server_;
};

}  // namespace hisp::fhir
