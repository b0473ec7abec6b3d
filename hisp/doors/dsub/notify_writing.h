#pragma once

#include "hisp/doors/dsub/minimal_form.h"
#include "hisp/doors/dsub/vocabulary.h"
#include "hisp/formats/xds/summary.h"
#include "hisp/notify/callback_client.h"
#include "hisp/notify/model.h"
#include "hisp/notify/notification_format.h"

namespace hisp::dsub {

/// The Notify of ITI-53.
class NotifyWriter final : public notify::MailableFormat {
public:
    /// `base` is the public URL of this server, and has to outlive this.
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

/// The Notify of ITI-54 for the RegistryObjectList that is somewhere in `document`. Without a
/// `producer`, the sourceId of its submission set is named.
xml::Element write_publication(const xml::Element& document, std::string producer);

}  // namespace hisp::dsub
