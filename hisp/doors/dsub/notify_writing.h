#pragma once

#include "hisp/doors/dsub/minimal_form.h"
#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"
#include "hisp/notify/notification_format.h"

namespace hisp::dsub {

/// Writes notifications as the Notify of ITI-53.
class NotifyWriter final : public notify::MailableFormat {
public:
    /// `base` is the public URL of this server, and must outlive the writer.
    NotifyWriter(const std::string& base, MinimalForm form) : base_(base), form_(form) {}

    std::string source(const notify::Subscription& /*subscription*/) const override {
        return base_ + std::string(paths::subscribe);
    }
    xds::Announcement announcement_of(const notify::Notification& notification) const override;
    notify::Representation write(const notify::Notification& notification) const override;

private:
    xml::Element payload_of(const notify::Notification& notification) const;

    const std::string& base_;
    MinimalForm form_;
};

/// Writes the ITI-54 Notify for the first RegistryObjectList anywhere in `document`. If `producer`
/// is empty, the sourceId of the submission set is named as the producer.
xml::Element write_publication(const xml::Element& document, std::string producer);

}  // namespace hisp::dsub
